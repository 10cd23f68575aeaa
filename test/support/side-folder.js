import { job } from "./job.js";
import { project } from "./project.js";

/**
 * A job whose hooks read and leave files in another folder, so that its snapshots show only what the run did. The
 * manifest's text calls that folder SIDE, and the test has it as `p.side`.
 */
export function jobWithSideFolder(manifest, files) {
  const side = project();
  return Object.assign(job(manifest.replaceAll("SIDE", side.dir), files), { side });
}
