safe: true

inputs:
  # Made on the first run and then kept. A real job would keep one for each stage, outside the outputs.
  sessionKey: { secret: true, file: out/session-key, generate: 32 }

valueFiles: [values.yml]
computed:
  fullName: "{{app}}-{{stage}}"
  replicas: "{{zones | length | mul podsPerZone}}"
  minAvailable: "{{replicas | mul 0.6 | ceil}}"
  labels:
    app.kubernetes.io/name: "{{app}}"
    app.kubernetes.io/instance: "{{fullName}}"

files:
  - each: [dev, staging, prod]
    as: stage
    valueFiles: ["stages/{{stage}}.yml"]
    destination: out/{{stage}}
    template: chart
