safe: true
track: true
exists: merge

inputs:
  title: { type: string, minLength: 1, description: What the project is called }
  slug: { type: string, pattern: "^[a-z][a-z0-9-]*$", ask: true, description: Its name on PyPI }
  python: { type: string, enum: ["3.10", "3.11", "3.12"], default: "3.11", ask: true }
computed:
  slug: "{{title | kebab}}"
  package: "{{slug | snake}}"
  class: "{{slug | pascal}}"

files:
  - { destination: ., template: project }
