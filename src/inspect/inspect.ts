import type { Diagnostic } from "../diagnostics/error.js";
import { withLoading } from "../load/context.js";
import { load } from "../load/load.js";
import type { Manifest } from "../load/manifest/index.js";
import { ManifestContext } from "../render/context.js";
import type { Session } from "../session/session.js";
import { originsOf, type ValueOrigin } from "./origins.js";
import { samplesOf } from "./shapes.js";
import type { Findings } from "./tags.js";
import { Walk } from "./walk.js";

export interface Inspection {
  manifests: Manifest[];
  /** By template: the names that it uses. */
  names: Findings["names"];
  formats: Findings["formats"];
  values: ValueOrigin[];
  diagnostics: Diagnostic[];
}

/** Looks at the manifests without needing their inputs. `depth` is how far: values, names used, or faults too. */
export function inspect(session: Session, depth: "values" | "names" | "faults"): Promise<Inspection> {
  return withLoading(session, true, async (loading) => {
    const manifests = await load(
      depth === "values" ? loading : { ...loading, standInFor: (schema) => samplesOf(schema)[0]! },
    );
    const findings: Findings = { names: new Map(), faults: new Map(), warnings: new Set(), formats: [] };
    const contexts = manifests.map((manifest) => new ManifestContext(manifest, loading));
    const values = depth === "values" ? contexts.flatMap(originsOf) : [];
    if (depth !== "values") for (const context of contexts) new Walk(context, findings).run();
    if (depth === "faults") {
      for (const fault of findings.faults.values()) if (fault) loading.report.error(fault);
      for (const warning of findings.warnings) loading.report.warn(warning);
    }
    return {
      manifests,
      names: findings.names,
      formats: findings.formats,
      values,
      diagnostics: loading.report.diagnostics(),
    };
  });
}
