/* The types and build macros of hyflate's libz. Programs include zlib.h, which includes this. */

#ifndef ZCONF_H
#define ZCONF_H

/* Programs count on getting these through zlib.h. */
#include <limits.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/types.h>
#include <unistd.h>

#ifdef Z_PREFIX
#error "this libz has no z_ prefix on its symbols"
#endif

/* The largest memLevel and windowBits. */
#ifndef MAX_MEM_LEVEL
#define MAX_MEM_LEVEL 9
#endif
#ifndef MAX_WBITS
#define MAX_WBITS 15
#endif

/* Define ZLIB_CONST to make next_in and msg point to const. The library never writes through either. */
#ifndef z_const
#ifdef ZLIB_CONST
#define z_const const
#else
#define z_const
#endif
#endif

/* Spellings for old compilers and other systems, which programs written against zlib still use. */
#ifndef STDC
#define STDC
#endif
#ifndef OF
#define OF(parameters) parameters
#endif
#ifndef Z_ARG
#define Z_ARG(parameters) parameters
#endif
#ifndef FAR
#define FAR
#endif
#ifndef ZEXTERN
#define ZEXTERN extern
#endif
#ifndef ZEXPORT
#define ZEXPORT
#endif
#ifndef ZEXPORTVA
#define ZEXPORTVA
#endif
#define Z_HAVE_UNISTD_H
#define Z_HAVE_STDARG_H
#define Z_U4 unsigned

typedef unsigned char Byte;
typedef unsigned int uInt;
typedef unsigned long uLong;
typedef Byte Bytef;
typedef char charf;
typedef int intf;
typedef uInt uIntf;
typedef uLong uLongf;
typedef void *voidp;
typedef void *voidpf;
typedef const void *voidpc;
typedef size_t z_size_t;
typedef Z_U4 z_crc_t;

#ifndef z_off_t
#define z_off_t off_t
#endif

/* Z_LARGE64: the functions that end in 64 are declared. Z_WANT64: the plain names stand for them. */
#if defined(_LFS64_LARGEFILE) && _LFS64_LARGEFILE - 0
#define Z_LFS64
#if defined(_LARGEFILE64_SOURCE) && -_LARGEFILE64_SOURCE - -1 != 1 /* defined as anything but 0 */
#define Z_LARGE64
#endif
#if defined(_FILE_OFFSET_BITS) && _FILE_OFFSET_BITS - 0 == 64
#define Z_WANT64
#endif
#endif

#if defined(Z_LARGE64)
#define z_off64_t off64_t
#else
#define z_off64_t z_off_t
#endif

#endif
