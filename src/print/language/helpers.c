static int near(double a, double b) {
    return a == b || fabs(a - b) <= 1e-12 + 1e-9*fmin(fabs(a), fabs(b));
}

static double sign(double x) {
    return (x > 0) - (x < 0);
}

static double modulo(double a, double b) {
    const double rest = fmod(a, b);
    return rest*b < 0 ? rest + b : rest;
}

static double factorial(double x) {
    return tgamma(x + 1);
}

static double logfactorial(double x) {
    return lgamma(x + 1);
}
