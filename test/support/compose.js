// Reads files back with the Docker Compose that is built on compose-go. Debian's docker-compose is the older one.
import { needs, output } from "./programs.js";
import { project } from "./project.js";

export const NEEDS_COMPOSE = needs("docker-compose-go");

/** Each service's variables, by its name. */
export function environments(cwd) {
  const { services } = JSON.parse(output("docker-compose-go", ["config", "--format", "json"], { cwd }));
  // It prints a Compose file, so each `$` is doubled.
  return mapValues(services, ({ environment = {} }) => mapValues(environment, (text) => text.replaceAll("$$", "$")));
}

/** The variables in each of these texts, taken as an `env_file` with these options. */
export function readEnvFiles(texts, options) {
  const services = texts.map((_, i) => [`s${i}`, { image: "x", env_file: [{ path: `${i}`, ...options }] }]);
  const p = project({ ...texts, "compose.yml": JSON.stringify({ services: Object.fromEntries(services) }) });
  const byService = environments(p.dir);
  return services.map(([name]) => byService[name]);
}

function mapValues(map, change) {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, change(value)]));
}
