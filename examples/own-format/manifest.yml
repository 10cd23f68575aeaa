safe: true

# tmpltr does not know curl's config files. Their rules are in `man curl`, under --config.
formats:
  curl:
    files: ["*.curlrc"]
    comment: "#"
    bare: false # always quote
    quotes:
      '"': { replace: { '"': '\"', '\': '\\', "\n": '\n', "\r": '\r' } }

inputs:
  password: { type: string, secret: true, env: PASSWORD, file: sample-password }
  newPassword: { type: string, secret: true, env: NEW_PASSWORD, file: sample-new-password }
values:
  user: shop
  server: http://localhost:8080

files:
  - { destination: out/change-password.curlrc, template: change-password.curlrc }
