# shellcheck shell=bash disable=SC2034
# The Debian packages that the project needs, and ways to get them with or without root. Source this file.

build_packages=(g++ binutils cmake ninja-build libboost-context-dev libcli11-dev libdw-dev libfmt-dev
  libsimdjson-dev libsqlite3-dev libtomlplusplus-dev libutf8proc-dev libz3-dev libzydis-dev nlohmann-json3-dev)
test_packages=(libgtest-dev libgmock-dev librapidcheck-dev libconcurrentqueue-dev libreaderwriterqueue-dev
  libboost-atomic-dev procps)
benchmark_packages=(libbenchmark-dev relacy-dev)

private_packages=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/.deps

is_installed() { dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -x installed >/dev/null; }

# unpack_packages FOLDER APT_OPTION... PACKAGE...: downloads them and what they need, and unpacks all in FOLDER/root.
unpack_packages() {
  local folder=$1 archive
  shift
  mkdir -p "$folder"/{lists/partial,archives/partial,root}
  local options=(-qq -o "Dir::State::lists=$folder/lists" -o "Dir::Cache=$folder" -o Debug::NoLocking=1
    -o "Dir::Cache::archives=$folder/archives" -o "APT::Sandbox::User=$(id -un)")
  while [[ $1 == -o ]]; do options+=("$1" "$2") && shift 2; done
  # The system's hooks clean folders that only root may touch.
  printf '#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n' >"$folder/apt.conf"
  apt-get -c "$folder/apt.conf" "${options[@]}" update >&2 || true # One unreachable source need not matter.
  apt-get "${options[@]}" install --download-only --no-install-recommends --yes "$@" >&2
  for archive in "$folder"/archives/*.deb; do dpkg-deb --extract "$archive" "$folder/root"; done
  relocate "$folder/root"
  printf '%s\n' "$@" >>"$folder/unpacked"
}

# Packages expect to be at /. Points each link at what was unpacked or, where that lacks it, at the system's copy.
relocate() {
  local root=$1 link target
  while IFS= read -r -d '' link; do
    target=$(readlink "$link")
    [[ $target == /* ]] || target=$(realpath --no-symlinks --canonicalize-missing "${link%/*}/$target")
    target=${target#"$root"}
    if [[ -e $root$target || -L $root$target ]]; then target=$root$target; fi
    ln --symbolic --force --no-dereference "$target" "$link"
  done < <(find "$root" -type l \( -lname '/*' -o -xtype l \) -print0)
}

# Lets the compiler, CMake and the loader see the packages that were unpacked without root.
use_private_packages() {
  local root=$private_packages/root triplet script
  [[ -d $root ]] || return 0
  triplet=$(uname -m)-linux-gnu
  export PATH=$root/usr/bin:$PATH CMAKE_PREFIX_PATH=$root/usr${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
  export LD_LIBRARY_PATH=$root/usr/lib/$triplet:$root/lib/$triplet${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  export LIBRARY_PATH=$root/usr/lib/$triplet${LIBRARY_PATH:+:$LIBRARY_PATH}
  export CXXFLAGS="-idirafter $root/usr/include -idirafter $root/usr/include/$triplet ${CXXFLAGS:-}"
  script=$root/usr/lib/$triplet/libc.so # A linker script, which names its parts by absolute paths.
  if [[ -f $script ]]; then sed -i -E 's#[^ ]*/(libc_nonshared\.a)#\1#' "$script"; fi
}

# provide_packages PACKAGE...: installs those that are missing, as root or through sudo, or else unpacks them in .deps/.
provide_packages() {
  local package missing=() as_root=()
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. The build needs the likes of: $*" >&2
    return
  fi
  for package; do
    is_installed "$package" || grep -qsxF "$package" "$private_packages/unpacked" || missing+=("$package")
  done
  if ((${#missing[@]})); then
    echo "Installing ${missing[*]}" >&2
    if ((EUID != 0)) && sudo --non-interactive true 2>/dev/null; then as_root=(sudo); fi
    if ((EUID == 0 || ${#as_root[@]})); then
      "${as_root[@]}" apt-get -qq update >&2 || true # One unreachable source need not matter.
      "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends --yes \
        "${missing[@]}" >/dev/null
    else
      unpack_packages "$private_packages" "${missing[@]}"
    fi
  fi
  use_private_packages
}

# Unpacks the libraries for a cross build in .deps/arm64. The system's list of architectures stays as it is.
provide_arm_libraries() {
  local folder=$private_packages/arm64 package libraries=(libstdc++6 libc6-dev)
  provide_packages g++-aarch64-linux-gnu qemu-user
  for package in "${build_packages[@]}" "${test_packages[@]}"; do
    if [[ $package == *-dev ]]; then libraries+=("$package"); fi
  done
  printf '%s\n' "${libraries[@]}" | grep -qvxFf <(cat "$folder/unpacked" 2>/dev/null) || return 0
  unpack_packages "$folder" -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::status=/dev/null \
    "${libraries[@]}"
}
