def near(a, b):
    return a == b or abs(a - b) <= 1e-12 + 1e-9*min(abs(a), abs(b))

def sign(x):
    return (x > 0) - (x < 0)

def cbrt(x):
    root = math.copysign(abs(x)**(1/3), x)
    return root + (x/root**2 - root)/3 if 0 < abs(x) < math.inf else x

def factorial(x):
    return math.gamma(x + 1)

def logfactorial(x):
    return math.lgamma(x + 1)

def real(f, x):  # f(x), with an infinity or NaN in place of an error
    try:
        return f(x)
    except OverflowError:
        return math.copysign(math.inf, f(math.copysign(1, x)))
    except ValueError:
        if f is math.atanh and abs(x) == 1:
            return x*math.inf
        return -math.inf if x == (-1 if f is math.log1p else 0) else math.nan

def divide(a, b):
    return a/b if b else a*math.inf

def power(a, b):
    try:
        return math.pow(a, b)
    except OverflowError:
        return -math.inf if a < 0 and b % 2 == 1 else math.inf
    except ValueError:
        return math.inf if a == 0 else math.nan

def modulo(a, b):
    return a % b if b else math.nan

def floor(x):
    return x//1 if math.isfinite(x) else x
