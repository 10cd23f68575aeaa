safe: true

# Safe to commit: it names the secrets and holds none. CI pipes them in, or sets the variables.
inputs:
  dbPassword: { type: string, secret: true, env: DB_PASSWORD, minLength: 8, description: The database password }
  apiToken: { type: string, secret: true, env: API_TOKEN, description: The payment provider's token }

values:
  db: { host: db.internal, port: 5432, name: shop, user: shop }

files:
  # These two read a secret, so they get mode 0600 and stay out of --diff.
  - destination: out/.env
    template: env
  - destination: out/database.json
    template: database.json
