//! The types of `regex_syntax` in a stored parser, for `#[serde(with)]`. They have no serde support of their own.

use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind,
    Look, Repetition,
};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(crate) fn serialize<S: Serializer>(value: &impl Storable, out: S) -> Result<S::Ok, S::Error> {
    value.store().serialize(out)
}

pub(crate) fn deserialize<'de, T: Storable, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    T::load(T::Form::deserialize(input)?).ok_or_else(|| Error::custom("an unknown anchor"))
}

/// A type that is stored as its `Form`.
pub(crate) trait Storable: Sized {
    type Form: Serialize + DeserializeOwned;

    fn store(&self) -> Self::Form;
    fn load(form: Self::Form) -> Option<Self>;
}

#[derive(Serialize, Deserialize)]
pub(crate) enum HirForm {
    Literal(Box<[u8]>),
    Class(ClassForm),
    Look(u32),
    Repetition { min: u32, max: Option<u32>, greedy: bool, sub: Box<HirForm> },
    Capture { index: u32, name: Option<Box<str>>, sub: Box<HirForm> },
    Concat(Vec<HirForm>),
    Alternation(Vec<HirForm>),
}

#[derive(Serialize, Deserialize)]
pub(crate) enum ClassForm {
    Unicode(Vec<(char, char)>),
    Bytes(Vec<(u8, u8)>),
}

impl Storable for Hir {
    type Form = HirForm;

    fn store(&self) -> HirForm {
        match self.kind() {
            HirKind::Empty => HirForm::Concat(Vec::new()),
            HirKind::Literal(bytes) => HirForm::Literal(bytes.0.clone()),
            HirKind::Class(class) => HirForm::Class(class.store()),
            HirKind::Look(look) => HirForm::Look(look.store()),
            &HirKind::Repetition(Repetition { min, max, greedy, ref sub }) => {
                HirForm::Repetition { min, max, greedy, sub: sub.store().into() }
            }
            HirKind::Capture(Capture { index, name, sub }) => {
                HirForm::Capture { index: *index, name: name.clone(), sub: sub.store().into() }
            }
            HirKind::Concat(parts) => HirForm::Concat(parts.store()),
            HirKind::Alternation(choices) => HirForm::Alternation(choices.store()),
        }
    }

    fn load(form: HirForm) -> Option<Hir> {
        Some(match form {
            HirForm::Literal(bytes) => Hir::literal(bytes),
            HirForm::Class(class) => Hir::class(Class::load(class)?),
            HirForm::Look(look) => Hir::look(Look::load(look)?),
            HirForm::Repetition { min, max, greedy, sub } => {
                Hir::repetition(Repetition { min, max, greedy, sub: Hir::load(*sub)?.into() })
            }
            HirForm::Capture { index, name, sub } => {
                Hir::capture(Capture { index, name, sub: Hir::load(*sub)?.into() })
            }
            HirForm::Concat(parts) => Hir::concat(Vec::load(parts)?),
            HirForm::Alternation(choices) => Hir::alternation(Vec::load(choices)?),
        })
    }
}

impl Storable for Class {
    type Form = ClassForm;

    fn store(&self) -> ClassForm {
        match self {
            Class::Unicode(all) => {
                ClassForm::Unicode(all.iter().map(|it| (it.start(), it.end())).collect())
            }
            Class::Bytes(all) => {
                ClassForm::Bytes(all.iter().map(|it| (it.start(), it.end())).collect())
            }
        }
    }

    fn load(form: ClassForm) -> Option<Class> {
        Some(match form {
            ClassForm::Unicode(all) => Class::Unicode(ClassUnicode::new(
                all.into_iter().map(|(start, end)| ClassUnicodeRange::new(start, end)),
            )),
            ClassForm::Bytes(all) => Class::Bytes(ClassBytes::new(
                all.into_iter().map(|(start, end)| ClassBytesRange::new(start, end)),
            )),
        })
    }
}

impl Storable for Look {
    type Form = u32;

    fn store(&self) -> u32 {
        self.as_repr()
    }

    fn load(form: u32) -> Option<Look> {
        Look::from_repr(form)
    }
}

impl<T: Storable> Storable for Vec<T> {
    type Form = Vec<T::Form>;

    fn store(&self) -> Self::Form {
        self.iter().map(T::store).collect()
    }

    fn load(form: Self::Form) -> Option<Self> {
        form.into_iter().map(T::load).collect()
    }
}

impl<T: Storable> Storable for Option<T> {
    type Form = Option<T::Form>;

    fn store(&self) -> Self::Form {
        self.as_ref().map(T::store)
    }

    fn load(form: Self::Form) -> Option<Self> {
        form.map_or(Some(None), |form| T::load(form).map(Some))
    }
}
