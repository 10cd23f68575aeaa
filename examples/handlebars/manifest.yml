safe: true

plugins: [./handlebars.mjs]
valueFiles: [releases.yml]

files:
  # An engine does its own escaping and its own checking of names: see the plugin.
  - destination: out/CHANGELOG.md
    template: changelog.hbs
  # Mustache goes on working beside it.
  - destination: out/latest.json
    content: |
      { "version": "{{releases.0.version}}", "changes": {{releases.0.changes}} }
