import { project } from "./project.js";

/** A project with these top-level keys, and one entry that renders `content` into the file `a`. */
export const job = (top, content, files = {}) =>
  project({
    "manifest.yml": `escape: none\n${top}\nfiles: [{destination: a, content: ${JSON.stringify(content)}}]`,
    ...files,
  });

/** What a successful run leaves in the file `a`. */
export function made(p, args, options) {
  p.ok(args, options);
  return p.read("a");
}
