export interface Flag {
  group: string;
  describe: string;
  /** What follows the flag, in brackets if it may be left out. Absent for a switch. */
  takes?: string;
  repeats?: true;
  alias?: string;
}

const SOURCES = "Sources:";
const VALUES = "Values:";
const OUTPUT = "Output:";
const PREVIEW = "Preview:";
const OTHER = "Other:";

/** Every flag, once: for parsing, for help and for completion. `flag-options.ts` says what each does to a run. */
export const FLAGS = {
  manifest: { group: SOURCES, alias: "m", takes: "FILE", repeats: true, describe: "run this manifest" },
  stdin: { group: SOURCES, alias: "s", describe: "read a manifest, or secret values, from standard input" },
  generator: { group: SOURCES, alias: "g", takes: "NAME", describe: "run the manifest in .tmpltr/NAME/" },
  update: { group: SOURCES, takes: "[REF]", describe: "run the lock's git sources again, at their newest version" },
  tag: { group: SOURCES, takes: "TAG", repeats: true, describe: "run only the entries with this tag" },
  shard: { group: SOURCES, takes: "I/N", describe: "make a stable Nth of the files" },
  trust: { group: SOURCES, describe: "let a piped or fetched manifest do all that a local one may" },
  values: {
    group: VALUES,
    takes: "PATH",
    repeats: true,
    describe: "a file or folder of values, over the manifest's own",
  },
  secrets: {
    group: VALUES,
    takes: "PATH",
    repeats: true,
    describe: "the same, for values that reach files and nothing else",
  },
  set: { group: VALUES, takes: "a.b=VALUE", repeats: true, describe: "one value, over all others" },
  "no-input": { group: VALUES, describe: "never ask a question" },
  out: { group: OUTPUT, alias: "o", takes: "DIR", describe: "write under this folder (for one template: this file)" },
  safe: { group: OUTPUT, describe: "escape each value for its file, and stop where that is in doubt" },
  escape: { group: OUTPUT, takes: "FORMAT", describe: "name the files' format, such as yaml, shell, words or text" },
  strict: { group: OUTPUT, describe: "make a missing name an error (--no-strict: a warning)" },
  force: { group: OUTPUT, describe: "overwrite refused files, losing what they hold" },
  watch: { group: OUTPUT, describe: "run again whenever an input changes" },
  exec: { group: OUTPUT, takes: "COMMAND…", describe: "then become this command; takes the rest of the line" },
  dryrun: { group: PREVIEW, alias: "dry-run", describe: "render and report; write nothing" },
  console: { group: PREVIEW, describe: "also print each file" },
  "no-headers": { group: PREVIEW, describe: "with --console, print the contents alone" },
  diff: { group: PREVIEW, describe: "print what would change; write nothing" },
  check: { group: PREVIEW, describe: "exit 3 if a file is out of date; write nothing" },
  "show-values": { group: PREVIEW, describe: "print the merged values and where each came from" },
  list: { group: PREVIEW, describe: "print manifests, generators, templates and inputs" },
  lint: { group: PREVIEW, describe: "check every branch of every template" },
  init: { group: OTHER, describe: "write a small starter" },
  json: { group: OTHER, describe: "report as JSON on standard output" },
  verbose: { group: OTHER, describe: "show debug detail, never values" },
  quiet: { group: OTHER, alias: "q", describe: "show errors only" },
  completion: { group: OTHER, describe: "print a completion script for bash or zsh" },
  version: { group: OTHER, alias: "v", describe: "print the version" },
  help: { group: OTHER, alias: "h", describe: "print this help" },
} as const satisfies Record<string, Flag>;

export const FLAG_ROWS: [string, Flag][] = Object.entries(FLAGS);

/** The type of a flag's value, which follows from its row. */
type ValueOf<Row> = Row extends { repeats: true } | { takes: `${string}…` }
  ? string[]
  : Row extends { takes: `[${string}]` }
    ? string | true
    : Row extends { takes: string }
      ? string
      : boolean;

export type Flags = { [Name in keyof typeof FLAGS]?: ValueOf<(typeof FLAGS)[Name]> } & { argument?: string };

export const EXAMPLES: [command: string, purpose: string][] = [
  ["tmpltr --init && tmpltr", "start a project, and run it"],
  ["tmpltr templates -m prod.yml", "run a manifest on a folder"],
  ["sops -d secrets.yml | tmpltr --stdin", "pipe secrets in"],
  ["tmpltr --check --diff", "fail CI if the files have drifted"],
  ["tmpltr --secrets /run/secrets --exec nginx", "render, then start the server"],
  ["tmpltr app.json.tmpl --safe --values v.yml", "render one template"],
];
