#include <slotcheck/scheduler/runtime/images.hpp>

#include <link.h>

#include <algorithm>
#include <filesystem>
#include <span>
#include <string_view>

namespace slotcheck {
namespace {

Image::Owner owner_of(const std::string& path) {
  const std::string name = std::filesystem::path(path).filename();
  for (const std::string_view prefix :
       {"libc.", "libm.", "libpthread.", "libdl.", "librt.", "libgcc_s.", "ld-", "linux-vdso"}) {
    if (name.starts_with(prefix)) return Image::Owner::c_runtime;
  }
  return name.starts_with("libstdc++.") ? Image::Owner::cpp_runtime : Image::Owner::user;
}

Image describe_image(const dl_phdr_info& info) {
  Image image;
  image.path = info.dlpi_name;
  image.owner = owner_of(image.path);
  image.load_bias = info.dlpi_addr;
  image.thread_locals_module = info.dlpi_tls_modid;
  const auto extend = [](ByteRange& range, ByteRange part) {
    range = range.size == 0 ? part : ByteRange(range.start, static_cast<std::size_t>(part.end() - range.start));
  };
  char* constants_end = nullptr;
  for (const auto& header : std::span(info.dlpi_phdr, info.dlpi_phnum)) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    const ByteRange segment(reinterpret_cast<char*>(info.dlpi_addr + header.p_vaddr), header.p_memsz);
    if (header.p_type == PT_LOAD) extend(image.extent, segment);
    if (header.p_type == PT_LOAD && (header.p_flags & PF_W) != 0) extend(image.variables, segment);
    if (header.p_type == PT_LOAD && (header.p_flags & PF_X) != 0) extend(image.code, segment);
    if (header.p_type == PT_GNU_RELRO) constants_end = segment.end();
    if (header.p_type != PT_TLS) continue;
    image.thread_locals = {info.dlpi_tls_data, header.p_memsz};
    image.initial_thread_locals = {segment.start, header.p_filesz};
  }
  if (constants_end > image.variables.start)
    image.variables = {constants_end,
                       static_cast<std::size_t>(std::max(constants_end, image.variables.end()) - constants_end)};
  return image;
}

std::vector<Image> list_images() {
  std::vector<Image> found;
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t /*size*/, void* list) {
        static_cast<std::vector<Image>*>(list)->push_back(describe_image(*info));
        return 0;
      },
      &found);
  std::error_code ignored;
  found.front().path = std::filesystem::read_symlink("/proc/self/exe", ignored);
  return found;
}

std::vector<Image>& known_images() {
  static std::vector<Image> known = list_images();
  return known;
}

std::size_t user_image_number = 0;

}  // namespace

const std::vector<Image>& images() { return known_images(); }
const Image& user_image() { return known_images()[user_image_number]; }

const Image* image_at(const void* address) {
  if (user_image().extent.holds(address)) return &user_image();
  for (const Image& image : known_images()) {
    if (image.extent.holds(address)) return &image;
  }
  return nullptr;
}

void adopt_user_module(const void* address) {
  known_images() = list_images();
  known_images().front().owner = Image::Owner::host;
  user_image_number = static_cast<std::size_t>(image_at(address) - known_images().data());
}

std::uintptr_t file_address(const void* address) {
  const Image* const image = image_at(address);
  return reinterpret_cast<std::uintptr_t>(address) - (image == nullptr ? 0 : image->load_bias);
}

}  // namespace slotcheck
