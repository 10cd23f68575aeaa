import { job } from "../support/job.js";

/** What a run would write, as --console prints it. */
export const printed = (p, args, options) =>
  p.ok([...args.split(" ").filter(Boolean), "--dryrun", "--console", "--no-headers"], options).stdout;

/** A job with these top-level keys that renders `content`, unescaped, into the file `a`. */
export const unescapedJob = (top, content, files = {}) =>
  job(`escape: none\n${top}\nfiles: [{destination: a, template: t}]`, { "t.mustache": content, ...files });
