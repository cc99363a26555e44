/*
 * flag-heap's slots, flags and info objects: section 4.3 of the thesis.
 * flag_heap.c has the essay.
 */
#ifndef PQLF_ARRAY_HEAPS_FLAG_INFO_H
#define PQLF_ARRAY_HEAPS_FLAG_INFO_H

#include "store.h"

struct slot {
    atomic_word node; /* an entry, as in store.h */
    atomic_word flag; /* the name of an info object, or a clear value */
};

/* A node bubbles up (BU), bubbles down (BD), or is in its place. */
enum status { STATUS_DONE = SETTLED, STATUS_BU = RISING, STATUS_BD = SINKING };

enum operation {
    OP_INS, /* insert: append a node */
    OP_DEL, /* delete: has the size, and wants the last node */
    OP_CTR, /* copy to root: has the last node too, and wants the root */
    OP_UPR, /* update root: has all three */
    OP_BU,  /* bubble up by one level */
    OP_BD,  /* bubble down by one level */
    OP_MIN  /* find-min */
};

/* The part that a slot plays in a step. Slots are flagged in this order. */
enum role {
    FIRST,
    /* In INS and in a delete. */
    SIZE = FIRST,
    LAST,
    OLD_ROOT,
    /* In BU. */
    RISER = FIRST,
    PARENT,
    /* In BD. */
    SINKER = FIRST,
    LEFT,
    RIGHT,
    MAX_ROLES
};

/* What a step does in the end. A verdict is an action and a slot's index. */
enum action {
    YIELD,  /* nothing, since the node in that slot must move first */
    SETTLE, /* the nodes stay where they are, and become done */
    SWAP,   /* the first node changes places with the one in that slot */
    TAKE,   /* the root leaves the heap */
    REFUSE, /* nothing, since the root's key is above the delete's limit */
    ACTIONS
};

/*
 * An info object's fields, which are the operands of its owner's descriptor.
 * The verdict and all nodes but the first start unset, and any helper may set
 * each of them once. An unset field holds the info object's name, so a late CAS
 * cannot set a field of the descriptor's next use.
 */
struct fields {
    /* It is read first, so a copy with a verdict has the nodes behind it. */
    uint64_t verdict;
    uint64_t operation; /* OP_DEL stands for all three stages of a delete */
    uint64_t index;     /* of the new, last, rising or sinking node */
    uint64_t argument;  /* the new node of INS, or the limit of a delete */
    uint64_t nodes[MAX_ROLES]; /* as they were when flagged; 0 for no child */
};

#define FIELD_WORDS (sizeof(struct fields) / sizeof(uint64_t))
#define WORD_OF(field) (offsetof(struct fields, field) / sizeof(uint64_t))

_Static_assert(FIELD_WORDS <= MAX_OPERANDS, "the fields fit a descriptor");

/* One thread's copy of an info object. Unset fields may have been set since. */
struct info {
    union {
        struct fields is;
        uint64_t words[FIELD_WORDS];
    };
    uint64_t name;
    struct descriptor *shared;
};

/*
 * A slot's flag, and its node a moment later. If the flag was clear, and a CAS
 * from that value succeeds, the slot still holds any node that was seen.
 */
struct view {
    struct slot *slot;
    uint64_t flag;
    uint64_t node;
};

/* An empty slot reads as done. */
static inline enum status status_of(uint64_t node)
{
    return (enum status)tag_of(node);
}

static inline uint64_t with_status(uint64_t node, enum status status)
{
    return tagged(node, (enum tag)status);
}

/* Its kind is KIND_VALUE, so it differs from every name. */
static inline uint64_t verdict_for(enum action action, size_t index)
{
    return ((uint64_t)index * ACTIONS + action) << KIND_BITS;
}

static inline enum action action_of(const struct info *info)
{
    return (enum action)((info->is.verdict >> KIND_BITS) % ACTIONS);
}

static inline size_t target_of(const struct info *info)
{
    return (size_t)((info->is.verdict >> KIND_BITS) / ACTIONS);
}

static inline bool has_verdict(const struct info *info)
{
    return info->is.verdict != info->name;
}

static inline bool has_node(const struct info *info, enum role role)
{
    return info->is.nodes[role] != info->name;
}

/* NULL if the array has not grown that far. */
static inline struct slot *slot_at(const struct caller *caller, size_t index)
{
    return array_element(&caller->store->slots, index, sizeof(struct slot));
}

/* A slot that does not exist yet reads as clear and empty. */
static inline struct view look(const struct caller *caller, struct slot *slot)
{
    struct view view = {.slot = slot};

    if (slot) {
        view.flag = load_seq_cst(&slot->flag);
        view.node = guarded_load(caller->own, &slot->node);
    }
    return view;
}

static inline bool is_flagged(uint64_t flag)
{
    return kind_of(flag) == KIND_UPDATE;
}

/*
 * name -> clear. A loser finds that another helper has done it. The clear value
 * is made of the name, which flags a slot at most once, so it never repeats.
 * Its low bits set it apart from a new slot's 0.
 */
static inline void unflag(struct slot *slot, uint64_t name)
{
    cas_seq_cst(&slot->flag, name, name | KIND_MASK);
}

/*
 * Shares a new info object, of which the caller has filled in the operation,
 * the index and the argument. The caller's previous step must be over.
 */
static inline void info_begin(const struct caller *caller, struct info *info,
                              uint64_t first_node)
{
    info->shared = caller->own;
    info->name = next_update_name(caller->own);
    info->is.verdict = info->name;
    info->is.nodes[FIRST] = first_node;
    for (size_t role = FIRST + 1; role < MAX_ROLES; role++)
        info->is.nodes[role] = info->name;
    descriptor_begin(caller->own, info->words, FIELD_WORDS);
}

/* Copies an info object. Returns false if its owner has begun another step. */
static inline bool info_read(const struct caller *caller, uint64_t name,
                             struct info *info)
{
    info->shared = descriptor_named(caller->own, name);
    info->name = name;
    return descriptor_read(info->shared, name, info->words, FIELD_WORDS);
}

/* unset -> node. A loser finds the field set when it next copies the object. */
static inline void info_record(const struct info *info, enum role role,
                               uint64_t node)
{
    cas_seq_cst(&info->shared->operands[WORD_OF(nodes) + role], info->name,
                node);
}

/* While this holds, the step has changed no node and cleared no flag. */
static inline bool info_is_open(const struct info *info)
{
    return load_seq_cst(&info->shared->operands[WORD_OF(verdict)]) ==
           info->name;
}

/* unset -> verdict. A loser returns false, and must copy the object again. */
static inline bool info_decide(struct info *info, enum action action,
                               size_t index)
{
    info->is.verdict = verdict_for(action, index);
    return cas_seq_cst(&info->shared->operands[WORD_OF(verdict)], info->name,
                       info->is.verdict);
}

#endif
