/* The rules that a skiplist at rest keeps. */
#include "list.h"

static const struct node *follow(const atomic_word *links, unsigned level)
{
    return as_pointer(load_relaxed(&links[level]));
}

const char *pqlf_skiplist_check(void *state, uint64_t *count)
{
    const struct skiplist *list = state;
    const struct node *due[MAX_LEVELS], *last = NULL;

    for (unsigned level = 0; level < MAX_LEVELS; level++)
        due[level] = follow(list->head, level);
    for (*count = 0; due[0]; ++*count) {
        const struct node *node = due[0];

        if (pair_first(&node->state_and_value) & (DELETED | BUILDING))
            return "every linked node is live and fully built";
        if (node->timed && !(pair_first(&node->state_and_value) & STAMPED))
            return "every timed node has its stamp";
        if (node->height > load_relaxed(&list->height))
            return "no node is higher than the list";
        if (last &&
            !precedes(last, (struct position){node->key, node->sequence, 0}))
            return "nodes are in order of key and then of sequence";
        for (unsigned level = 0; level < node->height; level++) {
            if (due[level] != node)
                return "a node is linked on each of its levels";
            due[level] = follow(node->next, level);
            if ((uintptr_t)due[level] & MARK)
                return "a live node has no marked link";
        }
        last = node;
    }
    for (unsigned level = 1; level < MAX_LEVELS; level++)
        if (due[level])
            return "upper levels hold only nodes of the lowest";
    return NULL;
}
