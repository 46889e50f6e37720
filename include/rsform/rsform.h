/* rsform: rational splines and their derivatives, evaluated in bulk.
 *
 * A spline is validated and immutable. A plan packs one or many splines for a context's back end
 * and fixes what is computed. Evaluation fills an array that the caller owns.
 *
 * Errors     A call that can fail returns a status, 0 for success, and takes an `rsf_error *` last,
 *            which may be NULL. On failure, a handle that was to be made is NULL and the other
 *            objects are as they were. The library never prints, exits or aborts.
 * Structs    A struct that starts with `size` may gain fields at its end. Set `size` to its sizeof
 *            and leave the rest zero for the defaults; in C, the RSF_...() macros do both. A NULL
 *            pointer to options means all defaults.
 * Ownership  Inputs are copied or only read during the call. Each `create` has a `destroy`, which
 *            accepts NULL. Objects keep what they need alive, so any order of destruction is fine.
 * Threads    Any number of threads may use the same objects at once, with two exceptions: a handle
 *            must not be destroyed, and a plan's coefficients must not be replaced, while another
 *            thread uses it. `cpu` and `reference` work inside OpenMP regions and after fork().
 * Indices    Arguments count from 0, and so do messages.
 */
#ifndef RSFORM_RSFORM_H
#define RSFORM_RSFORM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define RSF_API __attribute__((visibility("default")))
#else
#define RSF_API
#endif

#define RSF_VERSION_MAJOR 1
#define RSF_VERSION_MINOR 0
#define RSF_VERSION_PATCH 0

/* The version of the library that is linked, such as "1.0.0". */
RSF_API const char *rsf_version(void);

#define RSF_MAX_VARIABLES 6
#define RSF_MAX_ORDER 32
#define RSF_MAX_DERIVATIVES 16
#define RSF_MAX_PARTIALS 1024
#define RSF_MAX_DIM 65536
#define RSF_MAX_GEOMETRY_DIM 8   /* for quantities other than the point */
#define RSF_MAX_COEFS 2000000000 /* numbers in one spline */
#define RSF_MAX_THREADS 1024

/* ---- Errors ---- */

typedef enum rsf_status {
    RSF_OK = 0,
    RSF_ERROR_ARGUMENT = 1,      /* a NULL pointer, or options that make no sense */
    RSF_ERROR_SPLINE = 2,        /* malformed knots or coefficients */
    RSF_ERROR_LIMIT = 3,         /* past an RSF_MAX_ limit, or the range of the precision */
    RSF_ERROR_MEMORY = 4,        /* an allocation failed on the host */
    RSF_ERROR_OUTSIDE = 5,       /* a point outside the domain, under RSF_OUTSIDE_ERROR */
    RSF_ERROR_INDEX = 6,         /* a point names a spline that the plan does not have */
    RSF_ERROR_UNAVAILABLE = 7,   /* the back end, device or instruction set cannot do this */
    RSF_ERROR_DEVICE = 8,        /* an OpenCL call failed */
    RSF_ERROR_CANCELLED = 9,     /* a callback asked to stop */
    RSF_ERROR_VALIDATION = 10,   /* results are further from the reference than the bound */
    RSF_ERROR_IO = 11,           /* a file could not be read or written */
    RSF_ERROR_FORMAT = 12,       /* a file's content is malformed */
    RSF_ERROR_SINGULAR = 13,     /* data do not determine a fit */
    RSF_ERROR_UNATTAINABLE = 14, /* no rational interpolant of that type exists */
    RSF_ERROR_POLE = 15,         /* the rational interpolant has a pole in a piece */
    RSF_ERROR_BREAKDOWN = 16,    /* a construction broke down, and fallback was forbidden */
    RSF_ERROR_MPI = 17           /* an MPI call failed */
} rsf_status;

/* Written only when a call fails. */
typedef struct rsf_error {
    rsf_status status;
    char message[508];
} rsf_error;

/* ---- Splines ---- */

typedef struct rsf_spline rsf_spline;

typedef enum rsf_form {
    RSF_FORM_B = 1,  /* knots and B-spline coefficients */
    RSF_FORM_RB = 2, /* its rational twin: NURBS */
    RSF_FORM_PP = 3, /* breaks and powers of (x - left break) */
    RSF_FORM_RP = 4, /* its rational twin */
    RSF_FORM_ST = 5  /* thin plate: sum of a_j |x - c_j|^2 log |x - c_j|^2, plus a linear part */
} rsf_form;

/* What a parameter outside the domain gives. Where variables disagree, ERROR wins, then NAN, then
 * ZERO. */
typedef enum rsf_outside {
    RSF_OUTSIDE_DEFAULT = 0,     /* in a spline, EXTRAPOLATE; in a plan, each spline's own rule */
    RSF_OUTSIDE_EXTRAPOLATE = 1, /* the end piece; past a narrowed domain, the stored spline */
    RSF_OUTSIDE_CLAMP = 2,       /* all results of the nearest end */
    RSF_OUTSIDE_PERIODIC = 3,
    RSF_OUTSIDE_NAN = 4,
    RSF_OUTSIDE_ZERO = 5,
    RSF_OUTSIDE_ERROR = 6 /* those points are NaN, the rest are evaluated, and the call fails */
} rsf_outside;

/* `coefs` is a C-ordered array of `coef_count` numbers. Its last axis has `dim` components, and
 * for a rational form one more: (w x, w y, ..., w).
 *
 *   B, rB    [n1]...[nm][component], with n = knot_count - order
 *   pp, rp   [piece1][power1]...[piece m][power m][component], the highest power first
 *   st       [center_count + 3][component]; the last three rows multiply x, y and 1
 */
typedef struct rsf_spline_desc {
    size_t size;
    rsf_form form;
    int32_t variables;
    int32_t dim;                      /* without the weight */
    int32_t order[RSF_MAX_VARIABLES]; /* degree + 1; unused for st */
    rsf_outside outside[RSF_MAX_VARIABLES];
    int64_t knot_count[RSF_MAX_VARIABLES];
    const double *knots[RSF_MAX_VARIABLES]; /* never falling; for pp and rp the breaks, rising */
    int64_t coef_count;
    const double *coefs;
    const double *weights; /* rB only. If given, one per point, and `coefs` are Cartesian points */
    int64_t center_count;  /* st only */
    const double *centers; /* [center_count][2] */
    const double *domain;  /* [variables][2] within the knots' domain, or NULL for all of it */
    const char *name;      /* or NULL */
} rsf_spline_desc;
#define RSF_SPLINE_DESC(...) ((rsf_spline_desc){.size = sizeof(rsf_spline_desc), __VA_ARGS__})

RSF_API rsf_status rsf_spline_create(const rsf_spline_desc *desc, rsf_spline **spline,
                                     rsf_error *error);
RSF_API void rsf_spline_destroy(rsf_spline *spline);

/* Another handle to the same spline, to be destroyed separately. */
RSF_API rsf_spline *rsf_spline_share(const rsf_spline *spline);

/* The spline's content, valid while it lives. `domain` is always set, `weights` never, and no rule
 * is RSF_OUTSIDE_DEFAULT. Given to rsf_spline_create, it makes an equal spline. NULL for NULL. */
RSF_API const rsf_spline_desc *rsf_spline_describe(const rsf_spline *spline);

/* ---- Making splines ---- */

typedef enum rsf_knot_kind {
    RSF_KNOTS_OPEN_UNIFORM = 0,    /* even spans, and ends repeated `order` times */
    RSF_KNOTS_PERIODIC_UNIFORM = 1 /* even throughout; repeat order - 1 points to close a curve */
} rsf_knot_kind;

/* These write count + order knots for `count` coefficients on the domain [0, 1]. Chord-length
 * knots average the distances along `points`, [count][dim]. */
RSF_API rsf_status rsf_knots_uniform(rsf_knot_kind kind, int32_t order, int64_t count,
                                     double *knots, rsf_error *error);
RSF_API rsf_status rsf_knots_chord_length(int32_t order, int64_t count, int32_t dim,
                                          const double *points, double *knots, rsf_error *error);

/* Exact shapes in rB form, each on [0, 1] per variable. `center` may be NULL for the origin.
 * Angles are in radians from the x axis, and closed curves run counterclockwise. */
RSF_API rsf_status rsf_spline_circle(double radius, const double center[2], rsf_spline **spline,
                                     rsf_error *error);
/* Two quadratic pieces, whose middle control points lie at infinity. */
RSF_API rsf_status rsf_spline_two_piece_circle(double radius, const double center[2],
                                               rsf_spline **spline, rsf_error *error);
/* Clockwise if end < start; at most a full turn. */
RSF_API rsf_status rsf_spline_arc(double radius, double start, double end, const double center[2],
                                  rsf_spline **spline, rsf_error *error);
RSF_API rsf_status rsf_spline_ellipse(double radius_x, double radius_y, const double center[2],
                                      rsf_spline **spline, rsf_error *error);
/* `points`, [3][dim], are the start, the meeting point of the end tangents, and the end. The middle
 * weight, above -1, gives an ellipse below 1, a parabola at 1 and a hyperbola beyond. */
RSF_API rsf_status rsf_spline_conic(int32_t dim, const double *points, double weight,
                                    rsf_spline **spline, rsf_error *error);
/* Surfaces about the z axis: the first variable goes round it, and normals point outward. A
 * cylinder or cone stands on `center`. */
RSF_API rsf_status rsf_spline_cylinder(double radius, double height, const double center[3],
                                       rsf_spline **spline, rsf_error *error);
RSF_API rsf_status rsf_spline_cone(double radius, double height, const double center[3],
                                   rsf_spline **spline, rsf_error *error);
RSF_API rsf_status rsf_spline_sphere(double radius, const double center[3], rsf_spline **spline,
                                     rsf_error *error);
RSF_API rsf_status rsf_spline_torus(double major_radius, double minor_radius,
                                    const double center[3], rsf_spline **spline, rsf_error *error);

/* ---- Changing splines: each makes a new one, with the same name, domain and outside rules ---- */

/* The same function in another form: B <-> pp, rB <-> rp, and polynomial to rational. */
RSF_API rsf_status rsf_spline_convert(const rsf_spline *spline, rsf_form form, rsf_spline **result,
                                      rsf_error *error);

/* For r = s / w: the polynomial splines [s; w], s and w; and r from [s; w]. */
RSF_API rsf_status rsf_spline_homogeneous(const rsf_spline *spline, rsf_spline **result,
                                          rsf_error *error);
RSF_API rsf_status rsf_spline_numerator(const rsf_spline *spline, rsf_spline **result,
                                        rsf_error *error);
RSF_API rsf_status rsf_spline_denominator(const rsf_spline *spline, rsf_spline **result,
                                          rsf_error *error);
RSF_API rsf_status rsf_spline_from_homogeneous(const rsf_spline *spline, rsf_spline **result,
                                               rsf_error *error);

/* Adds knots, or breaks, given in any order. Those that would raise a knot's multiplicity above
 * the order, or repeat a break, are left out. */
RSF_API rsf_status rsf_spline_insert_knots(const rsf_spline *spline, int32_t variable,
                                           int64_t count, const double *knots, rsf_spline **result,
                                           rsf_error *error);

/* The part over `box`, [variables][2], which becomes the domain and the ends of the knots. */
RSF_API rsf_status rsf_spline_restrict(const rsf_spline *spline, const double *box,
                                       rsf_spline **result, rsf_error *error);

/* Of a B or pp spline. The antiderivative is zero at the domain's left end, and NaN outside the
 * domain where the spline was clamped, periodic or zero. */
RSF_API rsf_status rsf_spline_derivative(const rsf_spline *spline, int32_t variable,
                                         rsf_spline **result, rsf_error *error);
RSF_API rsf_status rsf_spline_antiderivative(const rsf_spline *spline, int32_t variable,
                                             rsf_spline **result, rsf_error *error);

/* ---- Contexts: where work runs ---- */

typedef struct rsf_context rsf_context;

typedef enum rsf_backend {
    RSF_BACKEND_AUTO = 0, /* per call: a GPU where one can do the job and it pays, else CPU */
    RSF_BACKEND_CPU = 1,
    RSF_BACKEND_OPENCL = 2,
    RSF_BACKEND_REFERENCE = 3 /* scalar long double, for validation */
} rsf_backend;

typedef enum rsf_isa {
    RSF_ISA_BEST = 0,
    RSF_ISA_BASELINE = 1, /* SSE2 on x86-64, NEON on AArch64 */
    RSF_ISA_AVX2 = 2,
    RSF_ISA_AVX512 = 3
} rsf_isa;

typedef struct rsf_context_options {
    size_t size;
    rsf_backend backend;
    rsf_isa isa;
    int32_t threads; /* 0: the affinity mask's count, or OMP_NUM_THREADS if that is lower */
    int32_t profile; /* nonzero: reports carry OpenCL's event times */
    /* An index into rsf_list_devices ("0"), "gpu", "cpu", or part of a device's name. NULL: the
     * first GPU, and for RSF_BACKEND_OPENCL else the first device. */
    const char *device;
    int64_t device_turn; /* of several such devices, take this one, counting round and round */
    /* Compiled kernels are kept here. NULL: $RSFORM_CACHE_DIR, else rsform/ under $XDG_CACHE_HOME
     * or ~/.cache. "": nowhere. */
    const char *cache_directory;
} rsf_context_options;
#define RSF_CONTEXT_OPTIONS(...)                                                                   \
    ((rsf_context_options){.size = sizeof(rsf_context_options), __VA_ARGS__})

/* A named back end is the one that runs, or this fails. Under AUTO, OpenCL is not touched until a
 * job is large enough to pay for starting it. */
RSF_API rsf_status rsf_context_create(const rsf_context_options *options, rsf_context **context,
                                      rsf_error *error);
RSF_API void rsf_context_destroy(rsf_context *context);

typedef struct rsf_context_info {
    size_t size;
    rsf_backend backend;
    rsf_isa isa; /* never RSF_ISA_BEST */
    int64_t threads;
} rsf_context_info;
#define RSF_CONTEXT_INFO() ((rsf_context_info){.size = sizeof(rsf_context_info)})

RSF_API rsf_status rsf_context_get_info(const rsf_context *context, rsf_context_info *info,
                                        rsf_error *error);

typedef enum rsf_device_kind {
    RSF_DEVICE_OTHER = 0,
    RSF_DEVICE_CPU = 1,
    RSF_DEVICE_GPU = 2
} rsf_device_kind;

typedef struct rsf_device_info {
    size_t size;
    const char *name;
    const char *platform;
    const char *driver;
    rsf_device_kind kind;
    int32_t has_f64;
    int32_t unified_memory;
    int32_t compute_units;
    int64_t memory_bytes;
} rsf_device_info;

/* Calls `visit` for each OpenCL device; its `device` is valid during that call. With none, this
 * returns RSF_ERROR_UNAVAILABLE and says why. */
typedef void (*rsf_device_visitor)(void *user, int32_t index, const rsf_device_info *device);
RSF_API rsf_status rsf_list_devices(rsf_device_visitor visit, void *user, rsf_error *error);

/* ---- Plans: what is computed ---- */

typedef struct rsf_plan rsf_plan;

typedef enum rsf_precision { RSF_F64 = 0, RSF_F32 = 1 } rsf_precision;

/* Which piece counts at a knot. At an end of the domain, the piece inside always does. */
typedef enum rsf_side { RSF_SIDE_RIGHT = 0, RSF_SIDE_LEFT = 1 } rsf_side;

typedef enum rsf_quantity {
    RSF_QUANTITY_POINT = 1,     /* dim numbers */
    RSF_QUANTITY_TANGENT = 2,   /* dim: a curve's unit tangent */
    RSF_QUANTITY_NORMAL = 3,    /* dim: unit; of a curve, or along fu x fv for a surface in 3-D */
    RSF_QUANTITY_CURVATURE = 4, /* 1 for a curve; 2 for a surface in 3-D: Gaussian, then mean */
    RSF_QUANTITY_MEASURE = 5    /* 1: det J where J is square, else sqrt(det J'J) */
} rsf_quantity;

/* Each point's result is a C-ordered array [partials][components], which is one of:
 *
 *   derivatives  all partials up to that total order: f, fu, fv, fuu, fuv, fvv, ...
 *   partials     those listed, in that order
 *   directions   f, then the first derivative along each direction, then the second along each,
 *                and so on up to `derivatives`. Directions are not normalised.
 *   quantities   one row, in which the quantities' numbers follow each other
 *
 * With `basis`, the components are the nonzero basis functions: see rsf_eval_basis. */
typedef struct rsf_plan_options {
    size_t size;
    rsf_precision precision; /* of the arithmetic and the results */
    rsf_side side;
    rsf_outside outside; /* overrides every spline's rules */
    int32_t derivatives;
    int32_t basis;
    int32_t partial_count;
    int32_t direction_count;
    int32_t quantity_count;
    const int32_t *partials;  /* [partial_count][variables]: the order in each variable */
    const double *directions; /* [direction_count][variables] */
    const rsf_quantity *quantities;
} rsf_plan_options;
#define RSF_PLAN_OPTIONS(...) ((rsf_plan_options){.size = sizeof(rsf_plan_options), __VA_ARGS__})

/* A NULL context gives the plan a default one of its own. */
RSF_API rsf_status rsf_plan_create(rsf_context *context, const rsf_spline *spline,
                                   const rsf_plan_options *options, rsf_plan **plan,
                                   rsf_error *error);
/* The splines share `variables` and `dim`; forms, orders, sizes and knots may differ. */
RSF_API rsf_status rsf_plan_create_many(rsf_context *context, int64_t count,
                                        rsf_spline *const *splines, const rsf_plan_options *options,
                                        rsf_plan **plan, rsf_error *error);
RSF_API void rsf_plan_destroy(rsf_plan *plan);

typedef struct rsf_plan_info {
    size_t size;
    int64_t splines;
    int32_t variables;
    rsf_precision precision;
    int64_t partials;
    int64_t components;
    int64_t point_bytes;           /* of one point's result */
    const int32_t *partial_orders; /* [partials][variables]; NULL for directions and quantities */
} rsf_plan_info;
#define RSF_PLAN_INFO() ((rsf_plan_info){.size = sizeof(rsf_plan_info)})

RSF_API rsf_status rsf_plan_get_info(const rsf_plan *plan, rsf_plan_info *info, rsf_error *error);

/* Replaces the coefficients of `first_spline`, and of those after it as far as the `count` numbers
 * reach; they must end with a spline. The layout is that of rsf_spline_describe. Bindings stay
 * valid, and nothing is compiled or allocated. */
RSF_API rsf_status rsf_plan_set_coefs(rsf_plan *plan, int64_t first_spline, int64_t count,
                                      const double *coefs, rsf_error *error);

/* ---- Evaluation ---- */

/* Where to evaluate. The results form a list of rows, one for each point on each spline:
 *
 *   scattered points                [spline][count]
 *   scattered, with spline_indices  [count]
 *   a grid                          [spline][axis_count[0]]...[axis_count[variables - 1]]
 *
 * Strides are in bytes, may be negative, and are multiples of the element's size. */
typedef struct rsf_points {
    size_t size;
    int32_t grid;                 /* nonzero: the axis_ fields apply, else the scattered ones */
    rsf_precision parameter_type; /* of `parameters` and `axis`, whatever the plan's precision */

    int64_t count;
    const void *parameters;        /* [count][variables] */
    int64_t point_stride;          /* 0: variables * variable_stride */
    int64_t variable_stride;       /* 0: one element */
    const int32_t *spline_indices; /* or NULL */
    int64_t spline_index_stride;   /* 0: one element */

    int64_t axis_count[RSF_MAX_VARIABLES];
    /* Parameters in any order; NULL for even steps over each spline's domain, ends included. */
    const void *axis[RSF_MAX_VARIABLES];
    int64_t axis_stride[RSF_MAX_VARIABLES];        /* 0: one element */
    int64_t axis_spline_stride[RSF_MAX_VARIABLES]; /* 0: all splines share the axis */

    /* A slab: only these rows are evaluated, and the first lands at the start of `results`. */
    int64_t first_row;
    int64_t row_count; /* 0: to the end */
} rsf_points;
#define RSF_POINTS(...) ((rsf_points){.size = sizeof(rsf_points), __VA_ARGS__})

/* What a call did. The strings live as long as the plan. */
typedef struct rsf_report {
    size_t size;
    int64_t rows;
    int64_t outside;           /* rows with a finite parameter outside the domain */
    int64_t nan;               /* rows with a NaN among their results */
    rsf_backend backend;       /* never AUTO */
    int32_t programs_compiled; /* not counting those found in a cache */
    const char *device;        /* the OpenCL device or the instruction set */
    const char *reason;        /* why AUTO chose this back end; else "" */
    int64_t launches;
    double compile_seconds;
    double upload_seconds; /* these three need the context's `profile` */
    double kernel_seconds;
    double download_seconds;
} rsf_report;
#define RSF_REPORT() ((rsf_report){.size = sizeof(rsf_report)})

/* The layout of the results, as strides in bytes. A zero stride packs that axis just outside the
 * one listed before it, so all zeros give [spline][point or grid axes][partial][component].
 * Layouts in which results could overlap are refused. Results must not overlap the parameters. */
typedef struct rsf_eval_options {
    size_t size;
    int64_t component_stride;
    int64_t partial_stride;
    int64_t point_stride;                   /* in a grid, along the last axis */
    int64_t axis_stride[RSF_MAX_VARIABLES]; /* a grid's other axes */
    int64_t spline_stride;
    /* If this call is one of several that make up a job: the job's rows, which AUTO goes by. */
    int64_t job_rows;
    rsf_report *report; /* or NULL. Also filled on RSF_ERROR_OUTSIDE and RSF_ERROR_INDEX */
} rsf_eval_options;
#define RSF_EVAL_OPTIONS(...) ((rsf_eval_options){.size = sizeof(rsf_eval_options), __VA_ARGS__})

/* Fills `results` with doubles or floats, as the plan's precision says. A NaN or infinite
 * parameter, a zero denominator or a bad spline index makes that row NaN and touches no other.
 * On one back end and device, a row's bits depend on neither the threads nor the slab.
 * A call that repeats an earlier one's sizes allocates nothing. */
RSF_API rsf_status rsf_eval(const rsf_plan *plan, const rsf_points *points, void *results,
                            const rsf_eval_options *options, rsf_error *error);

/* rsf_eval for packed scattered points, [count][variables]. */
RSF_API rsf_status rsf_eval_points(const rsf_plan *plan, int64_t count, const double *parameters,
                                   void *results, const rsf_eval_options *options,
                                   rsf_error *error);

/* rsf_eval for a grid. `axes`, or any of them, may be NULL for even steps. */
RSF_API rsf_status rsf_eval_grid(const rsf_plan *plan, const int64_t *counts,
                                 const double *const *axes, void *results,
                                 const rsf_eval_options *options, rsf_error *error);

/* For a plan made with `basis`: the K = product of orders functions R_i = w_i N_i / sum w_j N_j
 * that can be nonzero at each point. `indices`, [rows][K], number a spline's control points in
 * storage order and rise within a row. With no strides given, `values` is [partials][rows][K]:
 * each partial is a CSR matrix whose row r starts at r K. */
RSF_API rsf_status rsf_eval_basis(const rsf_plan *plan, const rsf_points *points, int64_t *indices,
                                  void *values, const rsf_eval_options *options, rsf_error *error);

typedef struct rsf_chunk {
    size_t size;
    int64_t first_row;
    int64_t row_count;
    int64_t rows_done; /* of this call, with this chunk */
    int64_t rows_total;
    const void *results; /* packed; valid during the callback */
} rsf_chunk;

/* Returns nonzero to cancel. */
typedef int (*rsf_chunk_callback)(void *user, const rsf_chunk *chunk);

/* Evaluates in order, `chunk_rows` at a time (0: about 16 MB), and hands each chunk to `take` on
 * the calling thread. AUTO chooses once for the whole. `report` may be NULL. */
RSF_API rsf_status rsf_eval_chunks(const rsf_plan *plan, const rsf_points *points,
                                   int64_t chunk_rows, rsf_chunk_callback take, void *user,
                                   rsf_report *report, rsf_error *error);

/* Reports the rows, back end, device and reason that evaluating `points` would have. Only their
 * counts are read. */
RSF_API rsf_status rsf_eval_preview(const rsf_plan *plan, const rsf_points *points,
                                    rsf_report *report, rsf_error *error);

/* A binding copies the points, finds their spans and basis values once, and evaluates them with
 * the plan's current coefficients. It gives the bits of rsf_eval. */
typedef struct rsf_binding rsf_binding;
RSF_API rsf_status rsf_binding_create(const rsf_plan *plan, const rsf_points *points,
                                      rsf_binding **binding, rsf_error *error);
RSF_API void rsf_binding_destroy(rsf_binding *binding);
RSF_API rsf_status rsf_eval_bound(const rsf_binding *binding, void *results,
                                  const rsf_eval_options *options, rsf_error *error);

/* ---- Validation ---- */

typedef struct rsf_validation {
    size_t size;
    int64_t rows_checked;
    double largest_error;  /* absolute */
    double worst_fraction; /* the largest error as a fraction of its bound: above 1 fails */
    int64_t worst_row;
} rsf_validation;
#define RSF_VALIDATION() ((rsf_validation){.size = sizeof(rsf_validation)})

/* Compares `results`, which rsf_eval gave for these points and options, with the reference on
 * `samples` rows spread over them (0: 4096). Fails with RSF_ERROR_VALIDATION beyond the bound in
 * docs/accuracy.md. `validation`, which may be NULL, is filled then too. */
RSF_API rsf_status rsf_validate(const rsf_plan *plan, const rsf_points *points, const void *results,
                                const rsf_eval_options *options, int64_t samples,
                                rsf_validation *validation, rsf_error *error);

#ifdef __cplusplus
}
#endif

#endif
