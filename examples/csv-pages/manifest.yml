safe: true

dataFiles:
  products: products.csv

files:
  - destination: out/{{name | kebab}}.html
    template: product.html
    each: products
  - destination: out/index.html
    template: index.html
