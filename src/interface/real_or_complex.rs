//! Values whose number type is known only at run time.

/// Defines an enum that holds a `$generic<f64>` or a `$generic<C64>`.
///
/// One generic enum would not do, since users import the variants of the public ones by name.
macro_rules! real_or_complex {
    ($(#[$attribute:meta])* $visibility:vis enum $name:ident($generic:ident)) => {
        $(#[$attribute])*
        $visibility enum $name {
            /// With real entries.
            Real($generic<f64>),
            /// With complex entries.
            Complex($generic<$crate::dense::C64>),
        }

        impl<T: $crate::dense::Scalar> From<$generic<T>> for $name {
            fn from(value: $generic<T>) -> Self {
                let value: Box<dyn std::any::Any> = Box::new(value);
                match value.downcast() {
                    Ok(real) => Self::Real(*real),
                    Err(other) => Self::Complex(*other.downcast().expect("a scalar is real or complex")),
                }
            }
        }

        impl $name {
            /// Whether the entries are complex.
            $visibility fn is_complex(&self) -> bool {
                matches!(self, Self::Complex(_))
            }

            /// The value, if its entries have the type `T`.
            #[allow(dead_code, reason = "not every private enum needs it")]
            $visibility fn of_type<T: $crate::dense::Scalar>(&self) -> Option<&$generic<T>> {
                match self {
                    Self::Real(value) => (value as &dyn std::any::Any).downcast_ref(),
                    Self::Complex(value) => (value as &dyn std::any::Any).downcast_ref(),
                }
            }
        }
    };
}
pub(crate) use real_or_complex;
