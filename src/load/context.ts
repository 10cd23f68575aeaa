import { Report } from "../diagnostics/report.js";
import type { Session } from "../session/session.js";
import type { Value } from "../values/value.js";
import { Disk } from "./disk.js";
import type { Remembered } from "./inputs/remembered.js";
import type { Declaration } from "./inputs/schema.js";
import type { InputSchema } from "./manifest/fields.js";
import { type Origin, withOrigin } from "./origin/index.js";
import { Secrecy } from "./secrecy.js";
import { BuiltIns } from "./sources/built-ins.js";
import { EmptySources } from "./sources/empty.js";

/** What every step of loading shares. */
export interface LoadContext {
  session: Session;
  report: Report;
  disk: Disk;
  origin: Origin;
  builtIns: BuiltIns;
  /** Only looking, as `--list` and `--lint` do: inputs need no values, and every include is loaded. */
  inspecting: boolean;
  /** What a plugin gets for an input that has no value, when only looking. */
  standInFor?(schema: InputSchema): Value;
  /** What the lock keeps of a git source's inputs. */
  remembered?: Remembered;
  secrecy: Secrecy;
  /** The inputs of all manifests, known before any value is read. */
  declared: Declaration[];
  emptySources: EmptySources;
  /** The text for each file that `generate` is to make, by path. */
  generated: Map<string, string>;
}

/** Runs `work` on the origin that the options name, and turns whatever stops it into the library's error. */
export async function withLoading<T>(
  session: Session,
  inspecting: boolean,
  work: (loading: LoadContext) => Promise<T>,
  report = new Report(),
): Promise<T> {
  try {
    return await withOrigin(session, (origin) => {
      const secrecy = new Secrecy();
      const disk = new Disk(session, report, origin.fetched, secrecy);
      const builtIns = new BuiltIns(origin.fetched?.confined ?? false, report, secrecy);
      const declared: Declaration[] = [];
      const emptySources = new EmptySources(declared, report);
      const shared = { session, report, disk, origin, builtIns, inspecting, secrecy };
      return session.unlessInterrupted(work({ ...shared, declared, emptySources, generated: new Map() }));
    });
  } catch (error) {
    throw report.errorFor(error);
  }
}
