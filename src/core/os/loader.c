/* Keeps dlclose from unmapping a plugin that has linked the static library. */
#include "loader.h"

#include <dlfcn.h>
#include <link.h>
#include <stdbool.h>

#include "keep_errno.h"

#ifdef __GLIBC__

/* Before glibc 2.34 these need -ldl, without which nothing can be unloaded. */
#pragma weak dladdr1
#pragma weak dlsym

static bool can_be_unloaded(const struct link_map *object)
{
    /* The main program has no name. */
    if (object->l_name[0] == '\0')
        return false;
    for (const ElfW(Dyn) *entry = object->l_ld; entry->d_tag != DT_NULL;
         entry++)
        if (entry->d_tag == DT_FLAGS_1)
            return !(entry->d_un.d_val & DF_1_NODELETE);
    return true;
}

void pqlf_os_stay_loaded(void)
{
    KEEP_ERRNO;
    static const char inside_the_object = 0;
    struct link_map *object;
    Dl_info info;

    if (!dladdr1 || !dlsym ||
        !dladdr1(&inside_the_object, &info, (void **)&object,
                 RTLD_DL_LINKMAP) ||
        !can_be_unloaded(object))
        return;

    /* A reference to dlopen would draw a warning from every static link. */
    __typeof__(&dlopen) reopen =
        (__typeof__(&dlopen))dlsym(RTLD_DEFAULT, "dlopen");

    if (reopen)
        reopen(object->l_name, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

#else

/* The dlclose of musl never unmaps anything. */
void pqlf_os_stay_loaded(void)
{
}

#endif
