//! Why a conflict or an ambiguity exists.
