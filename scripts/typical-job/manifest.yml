# The build runs this job and saves the code that V8 compiled for it. What it uses starts fast, at a small cost to all runs.
safe: true
inputs:
  name: { type: string, pattern: "^[a-z-]+$", default: my-app }
  port: { type: integer, minimum: 1, maximum: 65535, default: 8080 }
  stage: { enum: [dev, prod], default: dev }
dataFiles:
  teams: teams/*.yml
values:
  greeting: "Hello: world"
files:
  - destination: app.yaml
    template: app.yaml
    values:
      image:
        repo: registry.example/app
        tag: "v1.2"
      ports: [80, 443]
  - destination: plain/app.txt
    template: app.yaml
    safe: false
    values:
      debug: true
      ports:
        - 80
