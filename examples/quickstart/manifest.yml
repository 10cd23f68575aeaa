# yaml-language-server: $schema=../../schema/manifest.schema.json
safe: true # {{x}} is quoted as each file's format needs, or the run stops and says why

values:
  app: shop
  version: 1.10
  stages:
    dev:
      url: http://localhost:8080
      workers: 1
      debug: true
      banner: "Test system: orders aren't real"
    prod:
      url: https://shop.example.com
      workers: 8
      debug: false
      banner: Free shipping on "Deal of the day"

files:
  - destination: out/{{@key}}/config.yaml
    template: config.yaml
    each: stages
  - destination: out/{{@key}}/.env
    template: env
    each: stages
