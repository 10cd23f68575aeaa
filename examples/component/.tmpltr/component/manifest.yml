safe: true

inputs:
  name: { type: string, pattern: "^[A-Za-z][A-Za-z0-9 -]*$", description: The component's name }

files:
  - destination: "{{name | pascal}}"
    template: files
  # Each component owns one block of the index. The rest of that file is left as it is.
  - destination: index.ts
    block: "{{name | pascal}}"
    content: |
      export { {{name | pascal}} } from "./{{name | pascal}}/{{name | pascal}}";
  # Merged by key. The file's other keys, their order and its indentation stay.
  - destination: package.json
    exists: patch
    content: |
      {
        "exports": {
          "./{{name | kebab}}": "./{{name | pascal}}/{{name | pascal}}.tsx"
        }
      }
