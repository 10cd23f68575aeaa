// Unit files, as systemd.syntax(7) has them, with the "Specifiers" of systemd.unit(5) and the "Command lines" of
// systemd.service(5). Whether quotes and escapes count depends on the directive.
import { type Explanation, refuse } from "../core/escaper.js";
import { doubtProgram } from "../core/intent.js";
import { byLines, each, refusing } from "../core/lines.js";
import { backslashing, endsInBackslash, hexEscape, inJoiningComment, NOT_A_NAME, unless } from "../core/rules.js";
import { type Rule, type Span, TAG } from "../core/span.js";
import { BACKSLASHES, droppingFirst, type StringSyntax } from "../core/strings.js";
import { checkVariables } from "../core/variables.js";
import { escapeDoubleQuotes, escapeWord, type Quoting } from "../core/words.js";

const COMMAND = /^Exec(?:Start|Stop|Reload|Condition)(?:Pre|Post)?$/;
const ASSIGNMENTS = /^(?:(?:Default|Manager|Unset)?Environment|LogExtraFields)$/;
const PATHS =
  /^(?:(?:ReadWrite|ReadOnly|Inaccessible|Exec|NoExec|Bind|BindReadOnly)Paths|(?:Runtime|State|Cache|Logs|Configuration)Directory|(?:Requires|Wants)MountsFor|Documentation|Symlinks|TemporaryFileSystem)$/;
const ESCAPED_TEXT = /^(?:StandardInputText|SetCredential)$/;
/** These take a percentage, or data, and no specifiers. */
const NO_SPECIFIERS = /^(?:CPUQuota|\w*Memory\w+|\w*TasksMax|SetCredential)$/;

/** A backslash joins the next line that is no comment. */
const ENTRY = /[ \t]*([^=\r\n]*?)[ \t]*=[ \t]*((?:[^\\\r\n]+|\\\r?\n(?:[ \t]*[#;].*\r?\n)*|\\.?)*)/y;
const JOINT_OR_WORD =
  /\\\r?\n(?:[ \t]*[#;].*\r?\n)*|(?:[^ \t\r\n"'\\]+|\\[^\r\n]|"(?:[^"\\]+|\\[^]?)*"?|'(?:[^'\\]+|\\[^]?)*'?)+/g;
const JOINT_OR_TEXT = /\\\r?\n(?:[ \t]*[#;].*\r?\n)*|(?:[^\\]+|\\[^\r\n])+/g;
const PIECES = /"(?:[^"\\]+|\\[^]?)*"?|'(?:[^'\\]+|\\[^]?)*'?|(?:[^"'\\]+|\\[^]?)+/g;

/** Spelt out in UTF-16, since `\p{Noncharacter_Code_Point}` would cost every run half a millisecond. */
const NUL_OR_NONCHARACTER =
  /[\0\ufdd0-\ufdef\ufffe\uffff]|[\ud83f\ud87f\ud8bf\ud8ff\ud93f\ud97f\ud9bf\ud9ff\uda3f\uda7f\udabf\udaff\udb3f\udb7f\udbbf\udbff][\udffe\udfff]/;

const NO_ESCAPES: Explanation = [
  "stand in this directive, which has no escape for a line break, a blank at either end or a final backslash",
  "add `| trim`, or pass it through Environment=",
];
const AFTER_PERCENT: Explanation = ["follow a %, which would make a specifier of it", "write %% for a percent sign"];
const AS_PREFIX: Explanation = [
  "start a command with @, -, :, +, ! or |, which change how it is run",
  "write the prefix in the template",
];
const NOT_IN_UNIT: Explanation = [
  "be written in a unit, because it holds NUL or a noncharacter",
  "encode it with `| base64`, if the reader can decode that",
];

const WORD: Quoting = {
  pieces: PIECES,
  styles: {
    "": { cannotHold: /[ "'\\\0-\x1f\x7f]/g, cannotStart: /^(?:$|[#;])/, escape: cEscapes(/\\/g) },
    "'": { escape: cEscapes(/['\\\n\r\t]/g) },
    '"': { escape: cEscapes(/["\\\n\r\t]/g), adopt: escapeDoubleQuotes },
  },
  otherwise: NO_ESCAPES,
  unescape: droppingFirst(/%%|\$\$/g),
};

/** Lists of paths have quotes, and differ on backslashes. */
const PATH: Quoting = {
  pieces: PIECES,
  styles: {
    "": { cannotHold: /[ "'\\\0-\x1f]/g, cannotStart: /^[#;]/ },
    '"': { cannotHold: /["\\\0-\x1f]/g, adopt: (own) => (own.includes('"') ? undefined : own) },
    "'": { cannotHold: /['\\\0-\x1f]/g },
  },
  otherwise: [
    "stand in a list of paths, because it holds a quote, a backslash or a control character",
    "rename the path",
  ],
};

const TEXT: StringSyntax = { kind: "string", unescapes: [droppingFirst(/%%/g)], variables: /%/ };

export const systemd = byLines(
  [
    [/[ \t]*([#;].*)/y, each(inJoiningComment)],
    [/[ \t]*(\[.*)/y, refusing(/[^\w .-]/, NOT_A_NAME)],
    [ENTRY, refusing(/[^\w-]/, NOT_A_NAME), escapeValue],
    [/([^\r\n]+)/y, refusing(/[^]/, NOT_A_NAME)],
  ],
  [NUL_OR_NONCHARACTER, NOT_IN_UNIT],
);

function escapeValue(value: Span, [, key = ""]: RegExpExecArray): void {
  const directive = key.includes(TAG) ? keyOf(value, key) : key;
  const hasWords = COMMAND.test(directive) || ASSIGNMENTS.test(directive) || PATHS.test(directive);
  const pieces = value.split(hasWords ? JOINT_OR_WORD : JOINT_OR_TEXT);
  const command: CommandLine = { isAtStart: true, expands: true };
  for (const piece of pieces) {
    if (/^\\\r?\n/.test(piece.own)) piece.escape(inJoiningComment);
    else if (COMMAND.test(directive)) escapeArgument(piece, command);
    else if (piece.tagCount === 0) continue;
    else if (ASSIGNMENTS.test(directive)) piece.escapeWords(escapeAssignment);
    else if (hasWords) piece.escapeWords((path) => escapeWord(path.escape(noSpecifier), PATH));
    else escapeText(piece, directive, piece !== pieces[0]);
  }
}

/** A directive's name may be a value too, which is then already written. */
function keyOf(value: Span, key: string): string {
  const { results } = value.state;
  const parts = key.split(TAG);
  const first = value.first - (parts.length - 1);
  return parts.reduce((name, part, position) => name + (results[first + position - 1] ?? "") + part);
}

/** What the words so far say about the next. */
interface CommandLine {
  /** The next word is a program, which may have a prefix such as `-`. */
  isAtStart: boolean;
  /** Variables are put in, as they are unless the prefix has a `:`. */
  expands: boolean;
}

function escapeArgument(argument: Span, command: CommandLine): void {
  const prefix = /^["']?([-@:+!|]*)/.exec(argument.own)?.[1] ?? "";
  if (command.isAtStart) doubtProgram(argument.over(argument.own.slice(prefix.length)));
  argument.escapeWords((word) => {
    if (command.isAtStart) {
      command.expands = !prefix.includes(":");
      word.forbid(/^["']?[-@:+!|]+/g, AS_PREFIX);
    } else if (command.expands) {
      // Only `${NAME}` is a variable inside a word; `$NAME` must be all of it.
      checkVariables(word, /\$\$|(?<=[^"'])\$(?=\w)/g);
      word.escape(({ text }) => text.replaceAll("$", "$$$$"));
    }
    if (word.tagCount > 0) escapeWord(word.escape(noSpecifier), WORD);
    command.isAtStart = word.own === ";";
  });
}

function escapeAssignment(word: Span): void {
  if (word.own.includes("=")) word.split(/^[^=]*/g)[0]?.escape(unless(/\W/, NOT_A_NAME));
  escapeWord(word.escape(noSpecifier), WORD);
}

function escapeText(text: Span, directive: string, startsLine: boolean): void {
  text.noteString(ESCAPED_TEXT.test(directive) ? { ...TEXT, unescapes: [BACKSLASHES, ...TEXT.unescapes] } : TEXT);
  for (const word of text.split(/[^ \t]+/g)) {
    word.escapeWords((item) => (NO_SPECIFIERS.test(directive) ? item.keep() : item.escape(noSpecifier)));
  }
  if (ESCAPED_TEXT.test(directive)) {
    text.escape((placed) => cEscapes(/[\\\n\r\t]/g)(placed).replace(/^[ #;]| $/g, hexEscape));
  }
  text.forbid(/[\r\n]|^[ \t]|[ \t]$/g, NO_ESCAPES);
  const isComment = startsLine && /^[ \t]*[#;]/.test(text.text);
  if (isComment || endsInBackslash(text.text)) text.refuseAt(isComment ? 0 : Infinity, NO_ESCAPES);
}

const noSpecifier: Rule = ({ index, text, before }) => {
  const followsOpenPercent = /(?<![%\d])(?:%%)*%$/.test(before.slice(-20));
  // The sign in `80%` is a percentage, until a value puts a letter after it.
  const makesSpecifier = before.endsWith("%") && !before.endsWith("%%") && /^[\w%]/.test(text);
  if (followsOpenPercent || makesSpecifier) refuse(index, ...AFTER_PERCENT);
  return text.replaceAll("%", "%%");
};

function cEscapes(special: RegExp): Rule {
  return (placed) => {
    const escaped = backslashing(special)(placed).replace(/[\0-\x1f\x7f]/g, hexEscape);
    // A joined line that starts like a comment is dropped, even inside quotes.
    return /\n[ \t]*$/.test(placed.preceding) ? escaped.replace(/^[ #;]/, hexEscape) : escaped;
  };
}
