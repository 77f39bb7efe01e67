/* Lets a cancelled thread, or a C++ exception from a callback, unwind through the library as it does through zlib.
 *
 * The frames that stop Rust's panics would catch these too, and abort the program. The unwinder asks each frame's
 * personality routine what to do, and the library's frames find theirs through one weak pointer. This file replaces
 * that pointer, so that such an unwind passes as a longjmp would: without running any of the library's code. */

#include <unwind.h>

/* 32-bit Arm has another scheme, without the pointer. */
#ifndef __ARM_EABI_UNWINDER__

/* Bytes 1 to 3 of an exception's class name its language. */
#define LANGUAGE(class) ((class) >> 8 & 0xffffff)
#define CPLUSPLUS ('C' << 16 | '+' << 8 | '+')

typedef _Unwind_Reason_Code personality(int, _Unwind_Action, _Unwind_Exception_Class, struct _Unwind_Exception *,
                                        struct _Unwind_Context *);

personality rust_eh_personality;

static _Unwind_Reason_Code dispatch(int version, _Unwind_Action actions, _Unwind_Exception_Class class,
                                    struct _Unwind_Exception *exception, struct _Unwind_Context *context) {
    if (actions & _UA_FORCE_UNWIND || LANGUAGE(class) == CPLUSPLUS)
        return _URC_CONTINUE_UNWIND;
    return rust_eh_personality(version, actions, class, exception, context);
}

__attribute__((visibility("hidden"))) personality *routine __asm__("DW.ref.rust_eh_personality") = dispatch;

#endif
