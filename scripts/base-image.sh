#!/bin/sh
# Usage, as root on Debian: sh scripts/base-image.sh NODE_IMAGE NGINX_IMAGE
# Makes stand-ins for the official images where none can be pulled: a minimal Debian with the node and npm that are on
# the PATH, and one with nginx and no Node. Needs debootstrap and buildah.
set -eu
export STORAGE_DRIVER="${STORAGE_DRIVER:-vfs}"
export BUILDAH_ISOLATION="${BUILDAH_ISOLATION:-chroot}"
node_image=${1:?name the Node image}
nginx_image=${2:?name the nginx image}
root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"

apt-get update -qq
suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
mirror=$(apt-get indextargets --format '$(REPO_URI)' "Release: $suite" "Origin: Debian" | head -n 1)
debootstrap --variant=minbase --include=libatomic1 "$suite" "$root" "$mirror" >/dev/null
rm -f "$root"/var/cache/apt/archives/*.deb
apt-config dump Acquire::Check-Valid-Until Acquire::Check-Date >"$root/etc/apt/apt.conf.d/dates"

from_root() {
  container=$(buildah from scratch)
  buildah add --quiet "$container" "$root" /
  buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
}

from_root
buildah run "$container" apt-get install -y -qq --no-install-recommends nginx-light >/dev/null
buildah commit --quiet --rm "$container" "$nginx_image"

# A node that was built with shared libraries, as conda-forge's is, looks for them in ../lib.
node=$(readlink -f "$(command -v node)")
mkdir -p "$root/opt/node/bin" "$root/opt/node/lib" "$root/usr/local/lib/node_modules"
cp "$node" "$root/opt/node/bin/node"
ldd "$node" | awk -v own="${node%/*}/../lib/" 'index($3, own) == 1 { print $3 }' | xargs -r cp -L -t "$root/opt/node/lib"
ln -s /opt/node/bin/node "$root/usr/local/bin/node"
cp -R "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$root/usr/local/lib/node_modules/npm"
ln -s ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/local/bin/npm"

# The build reaches the package registries the way this machine does.
cp /etc/ssl/certs/ca-certificates.crt "$root/usr/local/etc/ca.crt"
printf 'registry=%s\ncafile=/usr/local/etc/ca.crt\n' "$(npm config get registry)" >"$root/root/.npmrc"

from_root
buildah config --cmd node "$container"
buildah commit --quiet --rm "$container" "$node_image"
