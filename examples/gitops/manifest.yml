safe: true

inputs:
  version: { type: string, description: The image tag to deploy }
  repository: { type: string, env: REPOSITORY, description: "The one that the cluster follows, as OWNER/NAME" }
values:
  app: shop
computed:
  branch: deploy-{{app}}

hooks:
  before:
    - test -d out || git clone --quiet https://github.com/{{repository}}.git out
    # The branch of an open pull request, if there is one.
    - git -C out switch --quiet {{branch}} 2>/dev/null || git -C out switch --quiet --create {{branch}}
  # If one of these fails, the next run goes on from that one.
  changed:
    - git -C out add --all
    - git -C out -c user.name=deploy-bot -c user.email=deploy-bot@example.com commit --quiet -m "Deploy {{app}} {{version}}"
    - git -C out push --quiet origin {{branch}}
    - |
      cd out
      open=$(gh pr list --repo {{repository}} --head {{branch}} --json number --jq length) || exit
      test "$open" != 0 || gh pr create --repo {{repository}} --head {{branch}} --title "Deploy {{app}}" --body ""

files:
  - destination: out/apps/{{app}}/kustomization.yaml
    template: kustomization.yaml
