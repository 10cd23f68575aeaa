import { project } from "./project.js";

/** A project that patches `old` with each text of `content`. `more` goes on each entry, and `top` on the manifest. */
export const patching = (destination, old, content, more = {}, top = {}) =>
  project({
    "manifest.yml": JSON.stringify({
      escape: "exact",
      ...top,
      files: [content].flat().map((text) => ({ destination, exists: "patch", content: text, ...more })),
    }),
    ...(old !== undefined && { [destination]: old }),
  });
