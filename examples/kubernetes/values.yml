app: shop
image: { repository: registry.example.com/shop, tag: 1.10 }
zones: [a]
podsPerZone: 1
memoryMiB: 256
banner: 'Test system: "orders" are not real'
env: { COUNTRY: no }
