#include "timer_queue.h"

#include "arguments.h"
#include "bell.h"
#include "errors.h"

#define RETRY_NANOSECONDS 1000000

typedef struct timer_queue queue;

static struct timer *first_in(const struct link *list)
{
    return OWNER_OF(list->next, struct timer, link);
}

/*
 * Moves over the timers that are due, and returns when the next one will be.
 * If memory runs out, that is a time at which to try again.
 */
static uint64_t collect_due(queue *self)
{
    if (link_is_alone(&self->scheduled))
        return PQ_FOREVER;

    uint64_t now = pq_now();
    pq_item first;
    pq_status status;

    while ((status = pq_find_min(self->schedule, &first)) == PQ_OK &&
           first.key <= now &&
           (status = pq_delete_min(self->schedule, &first)) == PQ_OK) {
        struct timer *timer = (struct timer *)(uintptr_t)first.value;

        timer->ticket = 0;
        link_move_before(&timer->link, &self->due);
        self->due_count++;
    }
    if (status == PQ_OK)
        return first.key;
    return status == PQ_EMPTY ? PQ_FOREVER : now + RETRY_NANOSECONDS;
}

static struct supply supply_due(PyObject *object)
{
    queue *self = (queue *)object;
    uint64_t next = collect_due(self);

    return (struct supply){self->is_shutdown ? SIZE_MAX : self->due_count,
                           next};
}

static PyObject *put(queue *self, PyObject *const *args, Py_ssize_t count,
                     PyObject *keywords)
{
    static const struct signature signature = {"put", 2, 2, {"item", "delay"}};
    PyObject *values[2] = {NULL};
    struct bell *nearby = NULL;
    uint64_t deadline;

    if (!parse_arguments(&signature, args, count, keywords, values) ||
        !parse_delay(values[1], &deadline))
        return NULL;
    if (self->is_shutdown)
        return raise_error(self->state->shutdown_error);

    struct timer *timer = timer_start(self, values[0], deadline);

    if (!timer)
        return NULL;
    condition_notify(&self->has_due, &nearby);
    if (!bell_settle(nearby))
        Py_CLEAR(timer);
    return (PyObject *)timer;
}

static PyObject *get_by(queue *self, uint64_t deadline)
{
    const struct state *state = self->state;
    PyObject *item = NULL;

    if (condition_await(&self->has_due, state, deadline, state->empty_error))
        item = self->due_count ? timer_finish(first_in(&self->due))
                               : raise_error(state->shutdown_error);
    /* This thread may have been the one that watched the clock. */
    condition_notify(&self->has_due, NULL);
    return item;
}

static PyObject *get(queue *self, PyObject *const *args, Py_ssize_t count,
                     PyObject *keywords)
{
    uint64_t deadline;

    if (!parse_get(args, count, keywords, &deadline))
        return NULL;
    return get_by(self, deadline);
}

/* It goes through get, which a subclass may override. */
static PyObject *get_nowait(queue *self, PyObject *Py_UNUSED(args))
{
    PyObject *call[] = {(PyObject *)self, Py_False};

    return PyObject_VectorcallMethod(self->state->get_name, call, 1,
                                     self->state->block_keyword);
}

static PyObject *qsize(queue *self, PyObject *Py_UNUSED(args))
{
    collect_due(self);
    return PyLong_FromSize_t(self->due_count);
}

static PyObject *pending(queue *self, PyObject *Py_UNUSED(args))
{
    return PyLong_FromSize_t(self->due_count + pq_size(self->schedule));
}

/* Ends every timer before it drops an item, and so runs a finaliser. */
static int clear(queue *self)
{
    struct link *lists[] = {&self->due, &self->scheduled};
    struct link ended;

    self->is_shutdown = true;
    link_init(&ended);
    for (size_t i = 0; i < Py_ARRAY_LENGTH(lists); i++)
        while (!link_is_alone(lists[i])) {
            struct timer *timer = (struct timer *)Py_NewRef(first_in(lists[i]));

            timer->item = timer_finish(timer);
            link_move_before(&timer->link, &ended);
        }
    while (!link_is_alone(&ended)) {
        struct timer *timer = first_in(&ended);

        link_remove(&timer->link);
        Py_CLEAR(timer->item);
        Py_DECREF(timer);
    }
    return 0;
}

static PyObject *shut_down(queue *self, PyObject *args, PyObject *keywords)
{
    static char *names[] = {"immediate", NULL};
    int immediate = 0;

    if (!PyArg_ParseTupleAndKeywords(args, keywords, "|p:shutdown", names,
                                     &immediate))
        return NULL;
    self->is_shutdown = true;
    condition_notify(&self->has_due, NULL);
    if (immediate)
        clear(self);
    Py_RETURN_NONE;
}

static PyObject *get_is_shutdown(queue *self, void *Py_UNUSED(closure))
{
    return PyBool_FromLong(self->is_shutdown);
}

static int traverse(queue *self, visitproc visit, void *arg)
{
    struct link *lists[] = {&self->due, &self->scheduled};

    Py_VISIT(Py_TYPE(self));
    Py_VISIT(self->module);
    for (size_t i = 0; i < Py_ARRAY_LENGTH(lists); i++)
        for (struct link *at = lists[i]->next; at != lists[i]; at = at->next)
            Py_VISIT(OWNER_OF(at, struct timer, link)->item);
    return 0;
}

static void destroy(PyObject *object)
{
    queue *self = (queue *)object;
    PyTypeObject *type = Py_TYPE(self);

    PyObject_GC_UnTrack(self);
    clear(self);
    pq_destroy(self->schedule);
    condition_destroy(&self->has_due);
    Py_XDECREF(self->module);
    type->tp_free(self);
    Py_DECREF(type);
}

static PyObject *create(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    static char *names[] = {NULL};

    /* A subclass's __init__ may take arguments. */
    if (type->tp_init == PyBaseObject_Type.tp_init &&
        !PyArg_ParseTupleAndKeywords(args, keywords, ":TimerQueue", names))
        return NULL;

    pq_options options = PQ_OPTIONS_INIT;
    pq_queue *schedule = NULL;
    PyObject *module = module_of(type, destroy);

    options.flags = PQ_OPT_TICKETS;

    bool made = module && succeeded(pq_create(&schedule, &options));
    queue *self = made ? (queue *)type->tp_alloc(type, 0) : NULL;

    if (!self) {
        pq_destroy(schedule);
        Py_XDECREF(module);
        return NULL;
    }
    self->module = module;
    self->state = PyModule_GetState(module);
    self->schedule = schedule;
    link_init(&self->scheduled);
    link_init(&self->due);
    condition_init(&self->has_due, (PyObject *)self, ITEM, supply_due);
    return (PyObject *)self;
}

static PyMethodDef methods[] = {
    METHOD("put", put, VECTOR_CALL, ", item, delay",
           "Add an item that is due in `delay` seconds. Return its Timer."),
    METHOD("get", get, VECTOR_CALL, ", block=True, timeout=None",
           "Take the first item due. Raise Empty if none comes due in time."),
    METHOD("get_nowait", get_nowait, METH_NOARGS, "",
           "The same as get(block=False)."),
    METHOD("qsize", qsize, METH_NOARGS, "",
           "The number of items that are due."),
    METHOD("pending", pending, METH_NOARGS, "",
           "The number of items, due or not."),
    METHOD("shutdown", shut_down, METH_VARARGS | METH_KEYWORDS,
           ", immediate=False",
           "Make put() raise ShutDown, and get() too when nothing is due.\n\n"
           "With immediate, drop the items."),
    {"__class_getitem__", Py_GenericAlias, METH_O | METH_CLASS,
     "TimerQueue[T] is a queue whose items have type T."},
    {0},
};

static PyGetSetDef attributes[] = {
    {"is_shutdown", (getter)get_is_shutdown, NULL,
     "Whether shutdown() has been called.", NULL},
    {0},
};

static PyType_Slot slots[] = {
    {Py_tp_doc, "TimerQueue()\n--\n\npqlf.TimerQueue without its coroutine."},
    {Py_tp_new, create},
    {Py_tp_traverse, traverse},
    {Py_tp_clear, clear},
    {Py_tp_dealloc, destroy},
    {Py_tp_methods, methods},
    {Py_tp_getset, attributes},
    {0},
};

PyType_Spec timer_queue_spec = {
    .name = "pqlf._native.TimerQueue",
    .basicsize = sizeof(queue),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC |
             Py_TPFLAGS_IMMUTABLETYPE,
    .slots = slots,
};
