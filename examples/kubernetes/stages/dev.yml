image: { tag: nightly }
