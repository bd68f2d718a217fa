// Even with no window, Gmsh makes FLTK read and write its preferences, in the home folder and in
// /etc, and PETSc read its options. Some builds hold both as private copies that nothing can
// configure. So this program exports the two functions of the C library that they use for it, and
// the dynamic loader prefers these.

#include <dlfcn.h>
#include <sys/types.h>

#include <cerrno>
#include <cstring>

// <cstdio> is left out, since it may rename fopen. The result is a FILE*.
extern "C" void* fopen(const char* path, const char* mode) {
  const auto ends_with = [&](const char* end) {
    const size_t length = std::strlen(path), end_length = std::strlen(end);
    return length >= end_length && std::strcmp(path + length - end_length, end) == 0;
  };
  if (ends_with(".prefs") || ends_with("petscrc")) {
    errno = ENOENT;
    return nullptr;
  }
  return reinterpret_cast<decltype(&fopen)>(dlsym(RTLD_NEXT, "fopen"))(path, mode);
}

extern "C" void* fopen64(const char* path, const char* mode) { return fopen(path, mode); }

extern "C" int mkdir(const char* /*path*/, mode_t /*mode*/) {
  errno = EACCES;
  return -1;
}
