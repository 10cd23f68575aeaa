import type { Diagnostic } from "../diagnostics/error.js";
import { Report } from "../diagnostics/report.js";
import { withLoading } from "../load/context.js";
import { load } from "../load/load.js";
import type { Manifest } from "../load/manifest/index.js";
import { ManifestRenderer } from "../render/manifest-renderer.js";
import type { Session } from "../session/session.js";
import { ManifestChecker } from "./manifest.js";
import { originsOf, type ValueOrigin } from "./origins.js";
import type { Findings } from "./tags.js";

export interface Inspection {
  manifests: Manifest[];
  /** By template: the names that it uses. */
  names: Findings["names"];
  formats: Findings["formats"];
  values: ValueOrigin[];
  diagnostics: Diagnostic[];
}

/**
 * Loads the manifests without needing their inputs, and renders nothing. `subject` says what to find: the values, the
 * names that templates use, or those names and the faults in their use.
 */
export function inspect(session: Session, subject: "values" | "names" | "faults"): Promise<Inspection> {
  const report = new Report();
  const mode = subject === "values" ? "showValues" : "listOrLint";
  return withLoading({ session, mode, report }, async (loading) => {
    const manifests = await load(loading);
    const renderers = manifests.map((manifest) => new ManifestRenderer(manifest, loading));
    if (subject === "values") {
      const values = renderers.flatMap(originsOf);
      return { manifests, names: new Map(), formats: [], values, diagnostics: report.diagnostics() };
    }
    const findings: Findings = { names: new Map(), faults: new Map(), warnings: new Map(), formats: [] };
    for (const renderer of renderers) new ManifestChecker(renderer, findings).run();
    if (subject === "faults") reportFaults(findings, report);
    const { names, formats } = findings;
    return { manifests, names, formats, values: [], diagnostics: report.diagnostics() };
  });
}

function reportFaults({ faults, warnings }: Findings, report: Report): void {
  for (const fault of faults.values()) {
    if (fault) report.error(fault);
  }
  for (const [warning, settings] of warnings) {
    for (const safe of settings) report.warn(warning, safe);
  }
}
