safe: true

# At a terminal, an input with no default is asked for.
inputs:
  name: { type: string, pattern: "^[a-z][a-z0-9-]*$", description: The package's name }
  summary: { type: string, default: A small command, description: One line about it }
  docker: { type: boolean, description: Add a container image? }

files:
  - destination: out/{{name}}
    template: project
    exists: skip # once made, the files are yours
