# Sourced: unpack another Debian suite into a folder, and run commands in it. Needs root.
# debootstrap would do, but Debian 12's cannot install sid, and it configures every package.
source scripts/quietly.sh

# remove FOLDER...: but never one with something mounted in it, which may be the host's /dev.
remove() {
  local folder
  for folder; do
    if findmnt --list --noheadings --output TARGET | sed 's|$|/|' |
      grep -F "$(realpath -m "$folder")/" >&2; then
      echo "Unmount these first: $folder is to be deleted." >&2
      return 1
    fi
    rm -rf --one-file-system "$folder"
  done
}

# unpack_debian SUITE ROOT PACKAGE...
unpack_debian() {
  local suite=$1 root=$2 state=$2/.apt mirror deb
  shift 2
  [ "$(cat "$root/.unpacked" 2>/dev/null)" = "$suite $*" ] && return
  if [ -e "$root" ]; then
    [ -e "$root/.unpacked" ] || [ -e "$state" ] || { echo "$root is not ours" >&2; return 1; }
    remove "$root"
  fi
  echo "Unpacking Debian $suite into $root"
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  mkdir -p "$state"/{lists,archives}/partial
  : >"$state/status"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" \
    >"$state/sources.list"
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$state/lists" -o "Dir::State::Status=$state/status"
    -o "Dir::State::extended_states=$state/extended" -o "Dir::Cache=$state"
    -o "Dir::Cache::Archives=$state/archives" -o APT::Sandbox::User=root)
  "${apt[@]}" --error-on=any update
  quietly "${apt[@]}" install -y --download-only --no-install-recommends \
    base-files bash dash coreutils findutils grep sed mawk util-linux libc-bin "$@"
  mkdir -p "$root"/{proc,dev,root,etc/ssl/certs} "$root"/usr/{bin,sbin,lib,lib64}
  install -d -m 1777 "$root/tmp"
  for folder in bin sbin lib lib64; do ln -sfn "usr/$folder" "$root/$folder"; done
  for deb in "$state"/archives/*.deb; do
    dpkg-deb --fsys-tarfile "$deb" | tar -xC "$root" --keep-directory-symlink
  done
  configure "$root"
  echo "$suite $*" >"$root/.unpacked"
  rm -r "$state"
}

# The little that the tests need of the packages' own install scripts.
configure() {
  local root=$1 library control
  ln -sf mawk "$root/usr/bin/awk"
  [ -e "$root/usr/bin/which" ] || ln -s which.debianutils "$root/usr/bin/which"
  printf '%s\n' root:x:0:0::/root:/bin/bash nobody:x:65534:65534::/:/bin/false >"$root/etc/passwd"
  for control in "$root"/usr/share/postgresql/*/extension/postgis-3.control; do
    [ ! -e "$control" ] || ln -sf postgis-3.control "${control%-3.control}.control"
  done
  for library in "$root"/usr/lib/*/{blas,lapack}; do
    echo "${library#"$root"}"
  done >"$root/etc/ld.so.conf.d/algebra.conf"
  chroot "$root" ldconfig
}

# copy_checkout ROOT: to /src/flatnorm, with the shared data beside it.
copy_checkout() {
  remove "$1/src/flatnorm" "$1/src/shared"
  mkdir -p "$1/src/flatnorm"
  git ls-files -z --cached --others --exclude-standard | tar --null -cT - | tar -xC "$1/src/flatnorm"
  if [ -d ../shared ]; then cp -rH ../shared "$1/src/"; fi
}

# in_root ROOT COMMAND...
in_root() {
  cp -L /etc/resolv.conf /etc/hosts "$1/etc/"
  # The chroot trusts the certificates that the host does.
  cp -L /etc/ssl/certs/ca-certificates.crt "$1/etc/ssl/certs/"
  # The mounts live in a namespace of their own, and go away with it. The packages were not
  # compiled when they were unpacked, so Python must be let to keep its bytecode.
  unshare --mount bash -ec '
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    exec chroot "$0" env -u PYTHONPATH -u PIP_FIND_LINKS -u PYTHONDONTWRITEBYTECODE \
      HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"' "$@"
}
