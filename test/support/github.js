// A mock of the little that `gh pr list` and `gh pr create` ask of GitHub, on a Unix socket.
import { once } from "node:events";
import http from "node:http";
import { project } from "./project.js";

/** Gives the pull requests that were opened, and the environment that keeps all of gh's traffic on the socket. */
export async function mockGitHub(t) {
  const home = project();
  const opened = [];
  const answerTo = ({ query, variables }) => {
    if (query.includes("createPullRequest")) {
      const number = opened.push(variables.input);
      return { createPullRequest: { pullRequest: { id: "P", url: `https://github.com/acme/cluster/pull/${number}` } } };
    }
    if (!query.includes("pullRequests(")) {
      const repository = {
        id: "R",
        name: "cluster",
        owner: { login: "acme" },
        viewerPermission: "WRITE",
        defaultBranchRef: { name: "main" },
      };
      return { repository, repo_000: repository, viewer: { login: "acme" } };
    }
    const nodes = opened.map((pull, i) => ({ number: i + 1, state: "OPEN", ...pull }));
    return { repository: { pullRequests: { totalCount: nodes.length, nodes, pageInfo: { hasNextPage: false } } } };
  };
  const server = http.createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    response.setHeader("content-type", "application/json").end(JSON.stringify({ data: answerTo(body) }));
  });
  await once(server.listen(home.path("socket")), "listening");
  t.after(() => server.close());
  home.write({ "config.yml": `http_unix_socket: ${home.path("socket")}\n` });
  return { opened, env: { GH_CONFIG_DIR: home.dir, GH_TOKEN: "made-up", GH_NO_UPDATE_NOTIFIER: "1" } };
}
