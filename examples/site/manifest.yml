safe: true

plugins: [./markdown.mjs]
dataFiles:
  posts: posts/*.md
values:
  site: Kitchen notes

files:
  - destination: out/{{file.name}}.html
    template: templates/post
    each: posts | where "published"
  - destination: out/index.html
    template: templates/index
  - destination: out/assets
    template: assets
