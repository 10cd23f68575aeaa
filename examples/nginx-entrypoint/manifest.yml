safe: true

inputs:
  listen: { type: string, env: LISTEN, default: "127.0.0.1:8080" }
  token: { type: string, secret: true, env: TOKEN, file: sample-token } # or the file that TOKEN_FILE names
valueFiles: [settings.yml]

hooks:
  # Reads the whole set in place. If it fails, the old files come back.
  verify: nginx -p out/nginx -c nginx.conf -e stderr -t -q
  # On the first run there is no server to reload yet.
  changed: test ! -s out/nginx/nginx.pid || nginx -p out/nginx -c nginx.conf -e stderr -s reload

files:
  - { destination: out/nginx, template: nginx }
