safe: true

inputs:
  password: { type: string, secret: true, env: PASSWORD, file: sample-password }
values:
  user: shop
  domains: [shop.example.com, www.shop.example.com]
  backupFlags: [--label, nightly backup]
computed:
  # nginx has no way to write a $, so its header takes the password in base64, as HTTP does anyway.
  basicAuth: '{{user | concat ":" password | base64}}'

files:
  - { destination: out, template: files }
