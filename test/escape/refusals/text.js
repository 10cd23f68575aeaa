// ../refusals.test.js runs this table, and explains it.
export const destination = "a.zzz";
export const modes = ["text"];

// Any text can stand in this family.
export const refused = [];

export const escaped = [["key {{v}}", `<a> & "b"\n\x1b \\ $c `, `key <a> & "b"\n\x1b \\ $c `]];
