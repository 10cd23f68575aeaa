export { ManifestRenderer as ManifestContext } from "./manifest-renderer.js";
