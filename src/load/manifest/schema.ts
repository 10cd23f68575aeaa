// What a manifest may hold. The types in fields.ts, the compiled checks and schema/manifest.schema.json follow from it.
import { DATA_FORMAT_NAMES } from "../../data/formats.js";
import { DOUBTS } from "../../diagnostics/doubts.js";
import { ESCAPE_MODES } from "../../escape/modes.js";
import { FORMATS } from "../../escape/registry.js";

const TEXT = { type: "string", minLength: 1 } as const;

const text = (description: string) => ({ description, ...TEXT }) as const;
const texts = (description: string) => ({ description, type: ["string", "array"], minLength: 1, items: TEXT }) as const;
const flag = (description: string) => ({ description, type: "boolean" }) as const;

/**
 * These may stand at the top level, in a header and on an entry, and each output has them merged as its `settings`. A
 * new one also needs a line in render/partial-value.ts. If it changes a file's text, apply it in render/finish.ts.
 */
const settings = {
  safe: {
    description:
      "true escapes each value for its file, and stops the run where that is in doubt. {allow: [CODE]} lets a doubt pass.",
    type: ["boolean", "object"],
    properties: {
      allow: { description: "The codes of the doubts to let pass.", type: "array", items: { enum: DOUBTS } },
    },
  },
  escape: {
    description:
      "The format that {{x}} is escaped for: a built-in one, or one under formats. exact picks one for each file.",
    type: "string",
    // Any name may be one of the manifest's own. The list is for an editor to offer.
    anyOf: [{ enum: ESCAPE_MODES }, { type: "string" }],
  },
  strict: flag("Whether a missing name or partial is an error instead of a warning. On under safe."),
  validate: flag(
    "Whether rendered JSON, YAML and TOML are parsed before writing. On under safe, and escape: exact and auto.",
  ),
  delimiters: {
    description: 'The two tag delimiters, without spaces or =, such as ["<%", "%>"].',
    type: "array",
    minItems: 2,
    maxItems: 2,
    items: { type: "string", pattern: "^[^\\s=]+$" },
  },
  eol: { description: "The line ends to convert the output to.", enum: ["lf", "crlf"] },
  mode: {
    description: "The file's permissions in octal, such as 0640.",
    type: ["string", "integer"],
    pattern: "^(0o?)?[0-7]{3,4}$",
  },
  chown: {
    description: "Who owns the file: user, user:group or :group, by name or number.",
    type: ["string", "integer"],
    pattern: "^([^\\s:]+(:[^\\s:]+)?|:[^\\s:]+)$",
  },
  exists: {
    description: "What to do with a file that is there and differs. merge needs track: true.",
    enum: ["overwrite", "skip", "error", "merge", "patch"],
  },
  inPlace: flag("Whether to write into the existing file instead of replacing it, as a bind-mounted file needs."),
} as const;

/** The keys that stand in more than one place. */
const shared = {
  values: { description: "A map of names to values for the templates.", type: ["object", "null"] },
  computed: {
    description: 'A map of names to values that are templates, such as slug: "{{name | kebab}}".',
    type: ["object", "null"],
  },
  destination: text("The path to write, from the output root. It may hold {{tags}}, if it is quoted."),
  when: {
    description: 'An expression without braces, such as: stage | eq "prod". Nothing is made unless it is true.',
    type: ["string", "boolean"],
    minLength: 1,
  },
  each: {
    description: "An expression or a list: one file per item. A map of names to those gives every combination.",
    type: ["string", "array", "object"],
    minLength: 1,
    minProperties: 1,
    additionalProperties: { type: ["string", "array"], minLength: 1 },
  },
  as: { description: "The name for the item of each.", type: "string", pattern: "^[^\\s.|{}]+$" },
} as const;

const { values, computed, destination, when, each, as } = shared;

const source = {
  description: "A path, or a map with a file or a command, and a format or an encoding that cannot be guessed.",
  type: ["string", "object"],
  minLength: 1,
  oneOf: [{ type: "string" }, { type: "object", required: ["file"] }, { type: "object", required: ["command"] }],
  properties: {
    file: text("The file to read."),
    command: text("A shell command whose output to read."),
    format: { description: "The data format, such as json, ini or text.", enum: DATA_FORMAT_NAMES },
    encoding: text("The text's encoding, such as shift_jis."),
    secret: flag("Whether all that it gives must reach files and nothing else."),
  },
} as const;

const valueFiles = {
  description: "Files of values to merge in, later ones winning.",
  type: ["string", "array", "object"],
  minLength: 1,
  items: source,
} as const;

const hooks = {
  description: "A map of before, verify, after and changed to shell commands, which run in the output root.",
  type: "object",
  properties: {
    before: texts("Commands to run before the files are written."),
    verify: texts("Commands to run once all files are in place, if any changed. If one fails, the run is rolled back."),
    after: texts("Commands to run after the files are written."),
    changed: texts("Commands to run last, if a file changed."),
  },
} as const;

const entryHooks = {
  description: "A map of check and changed to shell commands, which run in the output root.",
  type: "object",
  properties: {
    check: texts("Commands to run on each staged file, {{@file}}. If one fails, nothing is replaced."),
    changed: texts("Commands to run last, if one of this entry's files changed."),
  },
} as const;

const entry = {
  description: "An entry is a map with a destination and one of template, content, copy and remove: true.",
  type: "object",
  required: ["destination"],
  oneOf: [
    { required: ["template"] },
    { required: ["content"] },
    { required: ["copy"] },
    { required: ["remove"], properties: { remove: { const: true } } },
  ],
  dependencies: { as: ["each"], after: ["block"] },
  properties: {
    destination,
    template: {
      description: "A template's name, a folder, or a list of folders that overlay each other. null removes the file.",
      type: ["string", "array", "null"],
      minLength: 1,
      minItems: 1,
      items: TEXT,
    },
    content: { description: "An inline template. Quote it if it starts with a tag.", type: "string" },
    copy: text("A file to copy byte for byte."),
    remove: flag("Whether the destination must not exist."),
    values,
    valueFiles,
    computed,
    each,
    as,
    when,
    with: text("An expression whose value becomes the innermost context."),
    tags: texts("Labels by which --tag selects this entry."),
    exclude: texts("Globs to leave out of a folder template."),
    block: text("Own only the lines between the tmpltr:begin and tmpltr:end comments of this name."),
    after: text("A new block goes after the first line that holds this text."),
    lists: {
      description: "Whether exists: patch replaces a list, or adds the items that it lacks.",
      enum: ["replace", "add"],
    },
    hooks: entryHooks,
    ...settings,
  },
} as const;

const header = {
  description: "A template's ---tmpltr header, or a folder's _tmpltr.yml, is a map.",
  type: "object",
  dependencies: { as: ["each"] },
  properties: { ...shared, ...settings },
} as const;

const include = {
  description: "A manifest's path, or a map with the path under manifest.",
  type: ["string", "object"],
  minLength: 1,
  required: ["manifest"],
  properties: {
    manifest: text("The manifest to run. Its paths are relative to its own folder."),
    destination,
    values,
    valueFiles,
    when,
  },
} as const;

const input = {
  description: "An input is a JSON Schema, such as {type: string}. One without a default is required.",
  type: ["object", "null"],
  dependencies: { generate: ["file"] },
  properties: {
    description: { description: "What the input is for; shown in prompts and errors.", type: "string" },
    default: { description: "The value when none is given." },
    secret: flag("Whether the value must reach files and nothing else."),
    env: text("The environment variable that gives the value."),
    file: text("A file whose text is the value."),
    command: text("A shell command whose output is the value."),
    generate: {
      description:
        "How many random letters and digits to make, and keep in file, if there is no value: 1 to 4096. It implies secret.",
      type: "integer",
      minimum: 1,
      maximum: 4096,
    },
    ask: flag("Whether to ask at a terminal even if there is a default."),
    when,
  },
} as const;

/** These may stand at the top of a format's description, under `bare`, and under each quote. */
const ruleKeys = {
  replace: {
    description: "A map of characters to what is written for them.",
    type: "object",
    propertyNames: { minLength: 1 },
    additionalProperties: { description: "Put the text in quotes.", type: "string" },
  },
  refuse: {
    description:
      "The characters that have no spelling, as one text or a list of single ones. Under bare, they also part words.",
    type: ["string", "array"],
    items: {
      description: "Put one character in each item; for longer text, use refuseMatching.",
      type: "string",
      pattern: "^[\\s\\S]$",
    },
  },
  refuseMatching: texts("Patterns in RE2's syntax for other text that has no spelling."),
} as const;

const quote = {
  description: "The rules for a value in this quote: a map of replace, refuse and refuseMatching, or {}.",
  type: ["object", "null"],
  properties: ruleKeys,
} as const;

const bare = {
  description:
    "The rules for a value outside quotes: a map of replace, refuse and refuseMatching. false always quotes.",
  type: ["object", "boolean"],
  properties: ruleKeys,
} as const;

const COMMENT_SIGNS = { type: "string", pattern: "^\\S+( +\\S+)?$" } as const;

const format = {
  description: "A format is a map of files, like, comment, bare, quotes, replace, refuse and refuseMatching.",
  type: "object",
  properties: {
    files: texts(
      "Globs for the destinations that have this format under safe. One with no slash matches in any folder.",
    ),
    like: {
      description: "The format that this one adds to.",
      type: "string",
      anyOf: [{ enum: FORMATS.map(({ name }) => name) }, { type: "string" }],
    },
    comment: {
      ...COMMENT_SIGNS,
      description:
        'What starts a comment, in quotes, such as "#"; or its two ends, such as "/* */"; or a list of these.',
      type: ["string", "array"],
      items: COMMENT_SIGNS,
    },
    bare,
    quotes: {
      description: "A map of each quote to its rules, in the order of preference. A quote is one to three signs.",
      type: "object",
      propertyNames: { pattern: "^[^\\w\\s\\x00]{1,3}$" },
      additionalProperties: quote,
    },
    ...ruleKeys,
  },
} as const;

const manifest = {
  description: "A manifest is a map with files, include or both.",
  type: "object",
  anyOf: [{ required: ["files"] }, { required: ["include"] }],
  properties: {
    files: { description: "A list of entries, each with a destination and a template.", type: "array", items: entry },
    include: { description: "Other manifests to run.", type: ["string", "array", "object"], items: include },
    values,
    valueFiles,
    dataFiles: {
      description: "A map of names to a file, a glob, a folder or a command to read under that name.",
      type: "object",
      additionalProperties: source,
    },
    inputs: {
      description: "A map of names, without dots, to the JSON Schemas that their values must fit.",
      type: "object",
      propertyNames: { pattern: "^[^.]+$" },
      additionalProperties: input,
    },
    computed,
    formats: {
      description:
        "A map of names to descriptions of formats, for escape, for format sections, and for included manifests.",
      type: "object",
      additionalProperties: format,
    },
    partials: texts("Folders in which to look for partials."),
    track: flag("Whether to keep tmpltr.lock, which protects hand edits and removes former outputs."),
    hooks,
    plugins: texts("JavaScript modules that add filters, values, transforms or engines."),
    ...settings,
  },
} as const;

/** The maps that are checked one by one, each against its own keys. */
export const PARTS = { manifest, entry, header, include, hooks, entryHooks, source, format, bare, quote };
export const SETTINGS = settings;

/** What the JSON file gives a name under `definitions`, and refers to by it. */
export const DEFINITIONS = {
  entry,
  header,
  include,
  input,
  hooks,
  entryHooks,
  source,
  format,
  bare,
  quote,
  ...ruleKeys,
  valueFiles,
  ...shared,
  ...settings,
};
