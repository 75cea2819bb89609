// Noise for textures. It repeats at whole numbers of x and y, so that textures can tile.
#pragma once

#include <cmath>
#include <cstdint>

#include "engine/core/vec.h"

namespace sapwood {

// From 0 to 1.
inline float LatticeValue(int x, int y, uint32_t seed) {
  uint32_t h = static_cast<uint32_t>(x) * 0x9E3779B1U ^ static_cast<uint32_t>(y) * 0x85EBCA77U ^
               seed * 0xC2B2AE3DU;
  h = (h ^ h >> 15) * 0x2C1B3C6DU;
  h = (h ^ h >> 12) * 0x297A2D39U;
  return static_cast<float>(h >> 8) * 0x1p-24F;
}

// A lattice of `columns` by `rows` cells over the unit square.
struct Noise {
  int columns = 8;
  int rows = 8;
  uint32_t seed = 0;

  struct Cell {
    float distance;  // To the nearest of the scattered points, in cells.
    float edge;      // 0 on the border between two cells, and more inside.
    float value;     // Of that cell, from 0 to 1.
  };

  // Smooth, from -1 to 1.
  float Smooth(float x, float y) const {
    const Place at = Locate(x, y);
    const float s = SmoothStep(0, 1, at.x);
    const auto row = [&](int j) {
      return Lerp(Value(at.column, j, 0), Value(at.column + 1, j, 0), s);
    };
    return 2 * Lerp(row(at.row), row(at.row + 1), SmoothStep(0, 1, at.y)) - 1;
  }

  // Smooth noise with finer and fainter copies of itself.
  float Fractal(float x, float y, int octaves) const {
    float sum = 0;
    float weight = 0.6F;
    for (int i = 0; i < octaves; ++i, weight *= 0.55F) {
      sum += weight * Noise{columns << i, rows << i, seed + i}.Smooth(x, y);
    }
    return sum;
  }

  // Worley's cellular noise.
  Cell Cells(float x, float y) const {
    const Place at = Locate(x, y);
    float nearest = 9;
    float second = 9;
    float value = 0;
    for (int j = -1; j <= 1; ++j) {
      for (int i = -1; i <= 1; ++i) {
        const float draw = Value(at.column + i, at.row + j, 1) * 256;
        const float whole = static_cast<float>(static_cast<int>(draw));
        const float dx = i + whole / 256 - at.x;
        const float dy = j + draw - whole - at.y;
        const float distance = dx * dx + dy * dy;
        second = Min(second, Max(nearest, distance));
        value = distance < nearest ? draw * 16 : value;
        nearest = Min(nearest, distance);
      }
    }
    return {sqrtf(nearest), sqrtf(second) - sqrtf(nearest), value - static_cast<int>(value)};
  }

 private:
  struct Place {
    int column, row;
    float x, y;  // Within the cell.
  };

  Place Locate(float x, float y) const {
    x = (x - floorf(x)) * columns;
    y = (y - floorf(y)) * rows;
    const int column = static_cast<int>(x);
    const int row = static_cast<int>(y);
    return {column, row, x - column, y - row};
  }

  static int Wrap(int i, int count) { return i < 0 ? i + count : (i >= count ? i - count : i); }

  float Value(int column, int row, uint32_t use) const {
    return LatticeValue(Wrap(column, columns), Wrap(row, rows), seed * 2 + use);
  }
};

}  // namespace sapwood
