/* What PQ_RELAXED still promises to calls that overlap nothing. */
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/team.h"

#include <pthread.h>
#include <stdbool.h>

/* The keys are 0 to ITEMS - 1, once each. */
enum { ITEMS = 1 << 15, BLOCK = 128, STRIDE = 7919 };

/* Rank errors allowed, for each thread that has used the queue. */
enum { MEAN_ERROR = 64, WORST_ERROR = 1024 };

static const size_t filler_counts[] = {0, 1, 2, 4};
enum { VARIANTS = sizeof filler_counts / sizeof *filler_counts };

struct trial {
    pq_queue *queue;
    size_t fillers;
    pthread_barrier_t filled;
    bool gone[ITEMS];
    size_t gone_in_block[ITEMS / BLOCK];
};

static void insert_share(struct trial *trial, size_t index, size_t shares)
{
    for (size_t i = index * ITEMS / shares; i < (index + 1) * ITEMS / shares;
         i++)
        ck_assert_msg(pq_insert(trial->queue, i * STRIDE % ITEMS, i) == PQ_OK,
                      "item %zu was refused", i);
}

static void fill(void *context, size_t index)
{
    struct trial *trial = context;

    insert_share(trial, index + 1, trial->fillers + 1);
    /* Or a later thread could take over this one's record. */
    pthread_barrier_wait(&trial->filled);
}

/*
 * This thread inserts one share of the keys; others insert the rest and leave.
 */
static struct trial *begin_trial(int run)
{
    static struct trial trial;

    trial = (struct trial){.queue = open_queue(backend_of_run(run)),
                           .fillers = filler_counts[variant_of_run(run)]};
    insert_share(&trial, 0, trial.fillers + 1);
    if (trial.fillers != 0) {
        pthread_barrier_init(&trial.filled, NULL, (unsigned)trial.fillers);
        run_team(trial.fillers, fill, &trial);
        pthread_barrier_destroy(&trial.filled);
    }
    return &trial;
}

/* Deletes an item, and returns how many smaller ones are left. */
static size_t delete_and_rank(struct trial *trial)
{
    pq_item item;

    ck_assert_int_eq(pq_delete_min(trial->queue, &item), PQ_OK);
    ck_assert_uint_lt(item.key, ITEMS);
    ck_assert(!trial->gone[item.key]);

    size_t rank = item.key;

    for (size_t block = 0; block < item.key / BLOCK; block++)
        rank -= trial->gone_in_block[block];
    for (size_t key = item.key / BLOCK * BLOCK; key < item.key; key++)
        rank -= trial->gone[key];
    trial->gone[item.key] = true;
    trial->gone_in_block[item.key / BLOCK]++;
    return rank;
}

/* Inserts a key below all that are left, and deletes it. Key 0 must be gone. */
static void pass_a_new_minimum(struct trial *trial)
{
    pq_item item;

    ck_assert_int_eq(pq_insert(trial->queue, 0, 0), PQ_OK);
    ck_assert_int_eq(pq_delete_min(trial->queue, &item), PQ_OK);
    ck_assert_uint_eq(item.key, 0);
}

static void drain_near_the_minimum(struct trial *trial, bool with_new_minima)
{
    size_t threads = trial->fillers + 1;
    size_t sum = 0;
    size_t worst = 0;

    for (size_t i = 0; i < ITEMS; i++) {
        if (with_new_minima && trial->gone[0])
            pass_a_new_minimum(trial);

        size_t rank = delete_and_rank(trial);

        sum += rank;
        worst = rank > worst ? rank : worst;
    }
    ck_assert_uint_le(sum / ITEMS, MEAN_ERROR * threads);
    ck_assert_uint_le(worst, WORST_ERROR * threads);
    close_queue(trial->queue);
}

START_TEST(deletes_stay_near_the_minimum)
{
    drain_near_the_minimum(begin_trial(_i), false);
}
END_TEST

START_TEST(new_minima_do_not_hide_how_far_deletes_have_strayed)
{
    drain_near_the_minimum(begin_trial(_i), true);
}
END_TEST

START_TEST(peeks_and_bounded_deletes_overlook_nothing)
{
    struct trial *trial = begin_trial(_i);
    pq_item item;

    for (size_t key = 0; key < ITEMS / 4; key++) {
        if (trial->gone[key])
            continue;
        ck_assert_msg(pq_find_min(trial->queue, &item) == PQ_OK &&
                          item.key == key,
                      "find-min overlooked key %zu", key);
        ck_assert_msg(pq_delete_min_upto(trial->queue, key, &item) == PQ_OK &&
                          item.key == key,
                      "a bounded delete overlooked key %zu", key);
        delete_and_rank(trial);
    }
    close_queue(trial->queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("relaxed");

    add_backend_test(suite, deletes_stay_near_the_minimum, VARIANTS,
                     PQ_RELAXED);
    add_backend_test(suite, new_minima_do_not_hide_how_far_deletes_have_strayed,
                     VARIANTS, PQ_RELAXED);
    add_backend_test(suite, peeks_and_bounded_deletes_overlook_nothing,
                     VARIANTS, PQ_RELAXED);
    return run_suite(suite);
}
