// What a load is for decides how much it reads, runs and demands. Every such difference is in this table.

export interface LoadMode {
  /**
   * Every input needs a value that fits, and a person is asked for one if need be. Otherwise inputs are not checked,
   * and a path or a command that needs a missing value is passed over.
   */
  needsValues: boolean;
  /**
   * What happens to the hooks, `chown` and commands of a piped or fetched manifest without --trust, and to a fetched
   * one's `env` and `generate`. They never take effect. All else that needs --trust is an error in every mode.
   */
  ifUntrusted: "fail" | "pass over";
  /** An include is loaded even if its `when` is false. */
  loadsEveryInclude: boolean;
  /** It runs the commands that give values. No load runs a hook. */
  runsCommands: boolean;
  /** It reads a value file or a data file whose path holds a tag, as `{{stage}}.yml` does. */
  readsTaggedPaths: boolean;
  /** It takes an input's value from its `file`, `command` or `generate`, and from the file that `NAME_FILE` names. */
  readsStoredInputs: boolean;
  /** An input with no default, and a data file that is not read, get a made-up value, so that plugins can run. */
  usesStandIns: boolean;
}

export const LOAD_MODES = {
  /** To make the files, be it for real, for a preview or in a replay. */
  run: {
    needsValues: true,
    ifUntrusted: "fail",
    loadsEveryInclude: false,
    runsCommands: true,
    readsTaggedPaths: true,
    readsStoredInputs: true,
    usesStandIns: false,
  },
  /** `--show-values` shows the real values, as far as they can be had without asking. */
  showValues: {
    needsValues: false,
    ifUntrusted: "pass over",
    loadsEveryInclude: true,
    runsCommands: true,
    readsTaggedPaths: true,
    readsStoredInputs: true,
    usesStandIns: false,
  },
  /** `--list` and `--lint` speak of every possible run, so they need no real value. */
  listOrLint: {
    needsValues: false,
    ifUntrusted: "pass over",
    loadsEveryInclude: true,
    runsCommands: false,
    readsTaggedPaths: false,
    readsStoredInputs: false,
    usesStandIns: true,
  },
} as const satisfies Record<string, LoadMode>;

export type LoadModeName = keyof typeof LOAD_MODES;
