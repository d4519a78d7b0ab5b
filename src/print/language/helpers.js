function near(a, b) {
    return a == b || Math.abs(a - b) <= 1e-12 + 1e-9*Math.min(Math.abs(a), Math.abs(b));
}

function modulo(a, b) {
    const rest = a % b;
    return rest*b < 0 ? rest + b : rest;
}

function erf(x) {
    if (Math.abs(x) > 1) return Math.sign(x)*(1 - erfc(Math.abs(x)));
    let sum = 1;  // the series of erf(x)*exp(x*x), from its small end
    for (let n = 25; n > 0; n--) sum = 1 + sum*2*x*x/(2*n + 1);
    return 2*x*sum*Math.exp(-x*x)/Math.sqrt(Math.PI);
}

function erfc(x) {
    if (!(x > 1)) return 1 - erf(x);
    let fraction = x;  // Laplace's continued fraction
    for (let n = 250; n > 0; n--) fraction = x + n/2/fraction;
    return Math.exp(-x*x)/Math.sqrt(Math.PI)/fraction;
}

function logfactorial(x) {
    if (x < -1) return Math.log(Math.abs(factorial(x)));
    if (x < 30) return logfactorial(x + 1) - Math.log(x + 1);
    const s = 1/(x*x);  // Stirling's series
    return x*Math.log(x) - x + Math.log(2*Math.PI*x)/2 + (1/12 - s*(1/360 - s*(1/1260 - s/1680)))/x;
}

function factorial(x) {
    return x < -1 ? Math.PI*x/Math.sin(Math.PI*x)/factorial(-x) : Math.exp(logfactorial(x));
}
