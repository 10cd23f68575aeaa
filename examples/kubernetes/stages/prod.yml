zones: [a, b, c]
podsPerZone: 2
memoryMiB: 1024
banner: Welcome
env: { BATCH_SIZE: 50 }
