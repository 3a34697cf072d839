// Ctrl-C. MATLAB tells of it through a function of its libut, which not every compiler can link, so it is looked up.
#include "session.hpp"

#ifdef HAVE_OCTAVE
#include <octave/quit.h>

bool is_interrupted() {
    octave_quit();
    return false;
}
#else
#ifdef _WIN32
#ifndef NOMINMAX
#define NOMINMAX
#endif
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

static void *find_in_libut(const char *name) {
    return reinterpret_cast<void *>(GetProcAddress(GetModuleHandleA("libut.dll"), name));
}
#else
#include <dlfcn.h>

static void *find_in_libut(const char *name) {
    for (const char *file : {"libut.so", "libut.dylib"}) {
        if (void *library = dlopen(file, RTLD_LAZY | RTLD_NOLOAD)) return dlsym(library, name);
    }
    return dlsym(RTLD_DEFAULT, name);
}
#endif

bool is_interrupted() {
    static const auto pending = reinterpret_cast<bool (*)()>(find_in_libut("utIsInterruptPending"));
    return pending && pending();
}
#endif
