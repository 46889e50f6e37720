// Open CASCADE. Route 0 is the adaptor, which caches one span's polynomial; route 1 is the
// geometry.
#include "peer.h"

#include <GeomAdaptor_Curve.hxx>
#include <GeomAdaptor_Surface.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>

#include <map>

namespace {

struct Spline {
    Handle(Geom_BSplineCurve) curve;
    Handle(Geom_BSplineSurface) surface;
    GeomAdaptor_Curve curve_adaptor;
    GeomAdaptor_Surface surface_adaptor;
};

struct Knots {
    TColStd_Array1OfReal values;
    TColStd_Array1OfInteger multiplicities;
    int points, degree;

    Knots(const rsf_spline_desc &spline, int v)
        : points(static_cast<int>(spline.knot_count[v]) - spline.order[v]),
          degree(spline.order[v] - 1) {
        std::map<double, int> distinct;
        for (int64_t i = 0; i < spline.knot_count[v]; i++)
            distinct[spline.knots[v][i]]++;
        values.Resize(1, static_cast<int>(distinct.size()), false);
        multiplicities.Resize(1, static_cast<int>(distinct.size()), false);
        int place = 1;
        for (const auto &knot : distinct) {
            values(place) = knot.first;
            multiplicities(place++) = knot.second;
        }
    }
};

gp_Pnt cartesian(const double *coef) {
    return {coef[0] / coef[3], coef[1] / coef[3], coef[2] / coef[3]};
}

// Points and vectors are three doubles each, so results are written where they belong.
template <typename Curve>
void evaluate_curve(const Curve &curve, int derivatives, double u, double *row) {
    auto *vectors = reinterpret_cast<gp_Vec *>(row);
    if (derivatives == 0)
        curve.D0(u, *reinterpret_cast<gp_Pnt *>(row));
    else
        curve.D2(u, *reinterpret_cast<gp_Pnt *>(row), vectors[1], vectors[2]);
}

void evaluate_surface(const Spline &spline, int route, int derivatives, double u, double v,
                      double *row) {
    const auto on = [&](const auto &surface) {
        auto &point = *reinterpret_cast<gp_Pnt *>(row);
        auto *vectors = reinterpret_cast<gp_Vec *>(row);
        if (derivatives == 0)
            surface.D0(u, v, point);
        else if (derivatives == 1)
            surface.D1(u, v, point, vectors[1], vectors[2]);
        else
            surface.D2(u, v, point, vectors[1], vectors[2], vectors[3], vectors[5], vectors[4]);
    };
    route ? on(*spline.surface) : on(spline.surface_adaptor);
}

} // namespace

void *peer_create(const rsf_spline_desc *spline) {
    auto *peer = new Spline;
    const Knots u(*spline, 0);
    const double *coef = spline->coefs;
    if (spline->variables == 1) {
        TColgp_Array1OfPnt points(1, u.points);
        TColStd_Array1OfReal weights(1, u.points);
        for (int i = 1; i <= u.points; i++, coef += 4) {
            points(i) = cartesian(coef);
            weights(i) = coef[3];
        }
        peer->curve = new Geom_BSplineCurve(points, weights, u.values, u.multiplicities, u.degree);
        peer->curve_adaptor.Load(peer->curve);
        return peer;
    }
    const Knots v(*spline, 1);
    TColgp_Array2OfPnt points(1, u.points, 1, v.points);
    TColStd_Array2OfReal weights(1, u.points, 1, v.points);
    for (int i = 0; i < u.points * v.points; i++, coef += 4) {
        points(1 + i / v.points, 1 + i % v.points) = cartesian(coef);
        weights(1 + i / v.points, 1 + i % v.points) = coef[3];
    }
    peer->surface = new Geom_BSplineSurface(points, weights, u.values, v.values, u.multiplicities,
                                            v.multiplicities, u.degree, v.degree);
    peer->surface_adaptor.Load(peer->surface);
    return peer;
}

void peer_destroy(void *peer) {
    delete static_cast<Spline *>(peer);
}

void peer_points(void *peer, int route, int derivatives, int64_t count, const double *parameters,
                 double *results) {
    const Spline &spline = *static_cast<Spline *>(peer);
    const int64_t row = 3 * (derivatives + 1) * (spline.curve ? 2 : derivatives + 2) / 2;
    for (int64_t i = 0; i < count; i++, results += row)
        if (!spline.curve)
            evaluate_surface(spline, route, derivatives, parameters[2 * i], parameters[2 * i + 1],
                             results);
        else if (route)
            evaluate_curve(*spline.curve, derivatives, parameters[i], results);
        else
            evaluate_curve(spline.curve_adaptor, derivatives, parameters[i], results);
}

void peer_grid(void *const *peers, int64_t peer_count, int route, int derivatives,
               const int64_t counts[2], const double *u, const double *v, double *results,
               double * /*spare*/) {
    const int64_t row = 3 * (derivatives + 1) * (derivatives + 2) / 2;
    for (int64_t s = 0; s < peer_count; s++)
        for (int64_t i = 0; i < counts[0]; i++)
            for (int64_t j = 0; j < counts[1]; j++, results += row)
                evaluate_surface(*static_cast<Spline *>(peers[s]), route, derivatives, u[i], v[j],
                                 results);
}
