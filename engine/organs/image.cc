#include "engine/organs/image.h"

#include <png.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/str_cat.h"

namespace sapwood {

Vec3 ParseColor(std::string_view text, Vec3 fallback) {
  uint32_t rgb = 0;
  if (text.size() != 7 || std::from_chars(&text[1], &text[6] + 1, rgb, 16).ec != std::errc()) {
    return fallback;
  }
  return Vec3{1.F * (rgb >> 16), 1.F * (rgb >> 8 & 255), 1.F * (rgb & 255)} / 255;
}

float LinearToSrgb(float value) {
  return value <= 0.0031308F ? value * 12.92F : 1.055F * powf(value, 1 / 2.4F) - 0.055F;
}

std::string EncodePng(const Image& image) {
  std::string file;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  png_set_write_fn(
      png, &file,
      [](png_structp writer, png_bytep data, size_t size) {
        static_cast<std::string*>(png_get_io_ptr(writer))
            ->append(reinterpret_cast<const char*>(data), size);
      },
      [](png_structp) {});
  png_set_IHDR(png, info, image.width, image.height, 8,
               image.channels == 4 ? PNG_COLOR_TYPE_RGBA : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_set_filter(png, 0, PNG_FILTER_UP);
  png_set_compression_level(png, 1);
  png_write_info(png, info);
  for (int y = 0; y < image.height; ++y) png_write_row(png, image.at(0, y));
  png_write_end(png, nullptr);
  png_destroy_write_struct(&png, &info);
  return file;
}

absl::StatusOr<Image> DecodePng(std::string_view bytes, int max_side) {
  png_image png{.version = PNG_IMAGE_VERSION};
  const auto broken = [&png] {
    return absl::InvalidArgumentError(absl::StrCat("not a readable PNG image: ", png.message));
  };
  if (png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()) == 0) return broken();
  if (std::max(png.width, png.height) > static_cast<uint32_t>(max_side)) {
    png_image_free(&png);
    return absl::InvalidArgumentError(absl::StrCat("the image is ", png.width, " by ", png.height,
                                                   " pixels; at most ", max_side,
                                                   " a side are allowed"));
  }
  png.format = PNG_FORMAT_RGBA;
  png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  Image image(png.width, png.height, 4);
  if (png_image_finish_read(&png, nullptr, image.bytes.data(), 0, nullptr) == 0) return broken();
  return image;
}

}  // namespace sapwood
