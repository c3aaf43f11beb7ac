#!/usr/bin/env bash
# Run the tests on QGIS 3.40, Python 3.13 and NumPy 2, in a Debian 13 chroot. Needs root.
set -euo pipefail
cd "$(dirname "$0")/.."
root=${CHROOT:-/var/tmp/flatnorm-trixie}

if [ ! -x "$root/usr/bin/make" ]; then
  command -v debootstrap >/dev/null || apt-get install -y debootstrap
  debootstrap --variant=minbase --include=make,ca-certificates trixie "$root"
fi
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
# The chroot trusts the certificates that the host does.
cp -L /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/"
rm -rf "$root/src/flatnorm"
mkdir -p "$root/src/flatnorm"
git ls-files -z --cached --others --exclude-standard | tar --null -cT - | tar -xC "$root/src/flatnorm"
if [ -d ../shared ]; then cp -r ../shared "$root/src/"; fi

# The mounts live in a namespace of their own, and go away with it.
unshare --mount bash -ec '
  mount -t proc proc "$0/proc"
  mount --rbind /dev "$0/dev"
  chroot "$0" env HOME=/root LANG=C.UTF-8 \
    make -C /src/flatnorm pytest VENV=/src/venv' "$root"
