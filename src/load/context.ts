import type { Report } from "../diagnostics/report.js";
import type { Session } from "../session/session.js";
import { Disk } from "./disk.js";
import type { Remembered } from "./inputs/remembered.js";
import type { Declaration } from "./inputs/schema.js";
import { LOAD_MODES, type LoadMode, type LoadModeName } from "./modes.js";
import { type Origin, withOrigin } from "./origin/index.js";
import { Secrecy } from "./secrecy.js";
import { BuiltIns } from "./sources/built-ins.js";
import { EmptySources } from "./sources/empty.js";

/** What every step of loading shares. */
export interface LoadContext {
  session: Session;
  mode: LoadMode;
  report: Report;
  disk: Disk;
  origin: Origin;
  builtIns: BuiltIns;
  /** What the lock keeps of a git source's inputs. */
  remembered?: Remembered;
  secrecy: Secrecy;
  /** The inputs of all manifests, known before any value is read. */
  declared: Declaration[];
  emptySources: EmptySources;
  /** The text for each file that `generate` is to make, by path. */
  generated: Map<string, string>;
}

interface LoadRequest {
  session: Session;
  mode: LoadModeName;
  report: Report;
}

/**
 * Runs `work` on the origin that the session's options name, and turns whatever stops it into the library's error.
 * A git source's files last only until `work` ends, so it must render as well as load.
 */
export async function withLoading<T>(request: LoadRequest, work: (loading: LoadContext) => Promise<T>): Promise<T> {
  const { session, report } = request;
  try {
    return await withOrigin(session, (origin) => session.unlessInterrupted(work(newContext(request, origin))));
  } catch (error) {
    throw report.errorFor(error);
  }
}

function newContext({ session, mode, report }: LoadRequest, origin: Origin): LoadContext {
  const secrecy = new Secrecy();
  const declared: Declaration[] = [];
  return {
    session,
    mode: LOAD_MODES[mode],
    report,
    disk: new Disk(session, report, origin.fetched, secrecy),
    origin,
    builtIns: new BuiltIns(origin.fetched?.confined ?? false, report, secrecy),
    secrecy,
    declared,
    emptySources: new EmptySources(declared, report),
    generated: new Map(),
  };
}
