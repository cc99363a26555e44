/* The life cycle and attributes of PriorityQueue. */
#include "priority_queue.h"

#include "errors.h"

typedef struct priority_queue queue;

static struct supply supply_items(PyObject *object)
{
    const queue *self = (queue *)object;

    return (struct supply){self->is_shutdown ? SIZE_MAX : queue_size(self),
                           PQ_FOREVER};
}

static struct supply supply_places(PyObject *object)
{
    const queue *self = (queue *)object;
    size_t size = queue_size(self);
    size_t places = self->room > size ? self->room - size : 0;

    return (struct supply){self->is_shutdown ? SIZE_MAX : places, PQ_FOREVER};
}

static struct supply supply_all_done(PyObject *object)
{
    const queue *self = (queue *)object;

    return (struct supply){self->unfinished_tasks > 0 ? 0 : SIZE_MAX,
                           PQ_FOREVER};
}

void queue_announce(queue *self)
{
    note_change(&self->store.changes);
    condition_notify(&self->not_empty, NULL);
    condition_notify(&self->not_full, NULL);
    condition_notify(&self->all_done, NULL);
}

static void measure_room(queue *self)
{
    const pq_backend_info *backend = self->store.backend;

    self->room = SIZE_MAX;
    if (self->limit > 0 && self->limit < (double)(SIZE_MAX / 2)) {
        self->room = (size_t)self->limit;
        self->room += (double)self->room < self->limit;
    }
    if (backend && backend->max_items && backend->max_items < self->room)
        self->room = backend->max_items;
    queue_announce(self);
}

static PyObject *get_maxsize(queue *self, void *Py_UNUSED(closure))
{
    return self->maxsize ? Py_NewRef(self->maxsize) : PyLong_FromLong(0);
}

int queue_set_maxsize(queue *self, PyObject *maxsize, void *Py_UNUSED(closure))
{
    if (!maxsize) {
        PyErr_SetString(PyExc_AttributeError, "cannot delete maxsize");
        return -1;
    }

    double limit = PyFloat_AsDouble(maxsize);

    if (limit == -1 && PyErr_Occurred())
        return -1;
    self->limit = limit;
    measure_room(self);
    Py_XSETREF(self->maxsize, Py_NewRef(maxsize));
    return 0;
}

PyObject *queue_get_unfinished_tasks(queue *self, void *Py_UNUSED(closure))
{
    return PyLong_FromSsize_t(self->unfinished_tasks);
}

static PyObject *get_is_shutdown(queue *self, void *Py_UNUSED(closure))
{
    return PyBool_FromLong(self->is_shutdown);
}

/* The backend of that name, if it can keep these priorities in exact order. */
static const pq_backend_info *choose_backend(const char *name, bool integers)
{
    const pq_backend_info *backend = pq_backend_at(0);
    const char *problem;

    for (size_t i = 1; name && backend && strcmp(backend->name, name) != 0; i++)
        backend = pq_backend_at(i);
    if (!backend)
        problem = "is unknown; see pqlf.backends()";
    else if (backend->traits & PQ_RELAXED)
        problem = "is relaxed: it does not keep items in order";
    else if (backend->traits & PQ_FIXED_KEYS && !integers)
        problem = "has fixed keys, and needs priority=int";
    else
        return backend;
    PyErr_Format(PyExc_ValueError, "backend '%s' %s", name, problem);
    return NULL;
}

static bool check_options(PyObject *priority, PyObject *key)
{
    if (priority != Py_None && priority != (PyObject *)&PyLong_Type &&
        priority != (PyObject *)&PyFloat_Type)
        return refuse(PyExc_ValueError,
                      "priority must be float or int, or None for any type");
    return key == Py_None || PyCallable_Check(key) ||
           refuse(PyExc_TypeError, "key must be callable or None");
}

static int initialise(queue *self, PyObject *args, PyObject *keywords)
{
    static char *names[] = {"maxsize", "priority", "key", "backend", NULL};
    PyObject *maxsize = NULL, *priority = Py_None, *key = Py_None;
    const char *name = NULL;

    if (!PyArg_ParseTupleAndKeywords(args, keywords, "|O$OOz:PriorityQueue",
                                     names, &maxsize, &priority, &key, &name) ||
        !check_options(priority, key))
        return -1;

    bool integers = priority == (PyObject *)&PyLong_Type;
    const pq_backend_info *backend = choose_backend(name, integers);
    struct store *store = &self->store;

    if (!backend || (maxsize && queue_set_maxsize(self, maxsize, NULL) < 0))
        return -1;
    if (queue_is_initialised(self)) {
        PyErr_SetString(PyExc_RuntimeError, "the queue is already initialised");
        return -1;
    }
    store->backend = backend;
    store->is_strict = priority != Py_None;
    store->key_type = backend->traits & PQ_FIXED_KEYS ? PRIORITY_SMALL_INT
                      : integers                      ? PRIORITY_INT
                                                      : PRIORITY_FLOAT;
    store->key = key == Py_None ? NULL : Py_NewRef(key);
    measure_room(self);
    return 0;
}

static int traverse(queue *self, visitproc visit, void *arg)
{
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(self->module);
    Py_VISIT(self->maxsize);
    Py_VISIT(self->obstacle);
    return store_traverse(&self->store, visit, arg);
}

static int clear(queue *self)
{
    self->store.backend = NULL;
    contents_drop(&self->store.contents);
    Py_CLEAR(self->store.key);
    Py_CLEAR(self->maxsize);
    Py_CLEAR(self->obstacle);
    return 0;
}

/* The Python subclass bounds the recursion through nested queues. */
static void destroy(PyObject *object)
{
    queue *self = (queue *)object;
    PyTypeObject *type = Py_TYPE(self);

    PyObject_GC_UnTrack(self);
    clear(self);
    condition_destroy(&self->not_empty);
    condition_destroy(&self->not_full);
    condition_destroy(&self->all_done);
    Py_XDECREF(self->module);
    type->tp_free(self);
    Py_DECREF(type);
}

static PyObject *create(PyTypeObject *type, PyObject *Py_UNUSED(args),
                        PyObject *Py_UNUSED(keywords))
{
    PyObject *module = module_of(type, destroy);
    PyObject *object = module ? type->tp_alloc(type, 0) : NULL;
    queue *self = (queue *)object;

    if (!self) {
        Py_XDECREF(module);
        return NULL;
    }
    self->module = module;
    self->store.state = PyModule_GetState(module);
    self->room = SIZE_MAX;
    condition_init(&self->not_empty, object, ITEM, supply_items);
    condition_init(&self->not_full, object, PLACE, supply_places);
    condition_init(&self->all_done, object, ALL_DONE, supply_all_done);
    return object;
}

static PyGetSetDef attributes[] = {
    {"maxsize", (getter)get_maxsize, (setter)queue_set_maxsize,
     "The most items that fit; zero or less for no limit.", NULL},
    {"unfinished_tasks", (getter)queue_get_unfinished_tasks, NULL,
     "The number of items that have yet to get their task_done().", NULL},
    {"is_shutdown", (getter)get_is_shutdown, NULL,
     "Whether shutdown() has been called.", NULL},
    {0},
};

static PyType_Slot slots[] = {
    {Py_tp_doc, "PriorityQueue(maxsize=0, *, priority=None, key=None, "
                "backend=None)\n--\n\n"
                "pqlf.PriorityQueue without its coroutines."},
    {Py_tp_new, create},
    {Py_tp_init, initialise},
    {Py_tp_traverse, traverse},
    {Py_tp_clear, clear},
    {Py_tp_dealloc, destroy},
    {Py_tp_methods, priority_queue_methods},
    {Py_tp_getset, attributes},
    {0},
};

PyType_Spec priority_queue_spec = {
    .name = "pqlf._native.PriorityQueue",
    .basicsize = sizeof(queue),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC |
             Py_TPFLAGS_IMMUTABLETYPE,
    .slots = slots,
};
