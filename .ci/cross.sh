# Installing tools, and building for other targets. This file is read by scripts that run from the top of the repository.

step() {
  printf '\n== [%ss] %s\n' "$SECONDS" "$*"
  "$@"
}

# Installs those of these Debian packages that are missing.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "Install what Debian calls: $*" >&2
    return 1
  fi
  local package missing=() as_root=()
  for package; do
    [ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  step ${as_root[@]+"${as_root[@]}"} apt-get update -qq
  step ${as_root[@]+"${as_root[@]}"} env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y -o DPkg::Lock::Timeout=600 --no-install-recommends "${missing[@]}" >/dev/null
}

# need COMMAND PACKAGE...: installs the packages unless the command is there.
need() {
  command -v "$1" >/dev/null || install_packages "${@:2}"
}

# choose_toolchain TARGET: sets `cargo` to a command that can build for the target. Where rustup cannot
# supply the target's standard library, Debian's toolchain builds it, and `builds_std` is not empty.
choose_toolchain() {
  cargo=(cargo) builds_std=
  if [ -d "$(rustc --print target-libdir --target "$1")" ]; then
    return
  elif [ ! -d /usr/lib/rustlib/src/rust/library ] && timeout 120 rustup target add "$1" 2>/dev/null; then
    return
  fi
  install_packages rustc-web cargo-web rust-web-src
  builds_std=std,panic_abort
  cargo=(env RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 "CARGO_UNSTABLE_BUILD_STD=$builds_std" /usr/bin/cargo)
}
