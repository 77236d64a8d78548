/* Beeler and Reuter 1977, the ventricular fibre. Currents are in µA/mm², and calcium is in mM. The rates have the
 * paper's constants as divisors of four digits, as its CellML file has them. */
#include "solver/problem/models.h"

static const NamedFormula fields[] = {
    {"u", "-84.624", "mV"},   {"gate.m", "0.011", "1"}, {"gate.h", "0.988", "1"},
    {"gate.j", "0.975", "1"}, {"Ca_i", "1e-4", "mM"},   {"gate.d", "0.003", "1"},
    {"gate.f", "0.994", "1"}, {"gate.x1", "1e-4", "1"}, {0},
};

static const NamedFormula constants[] = {
    {"C_m", "0.01", "uF/mm^2"}, {"g_Na", "0.04", "mS/mm^2"},  {"g_NaC", "3e-5", "mS/mm^2"},  {"E_Na", "50", "mV"},
    {"g_s", "9e-4", "mS/mm^2"}, {"A_x1", "0.008", "uA/mm^2"}, {"A_K1", "0.0035", "uA/mm^2"}, {0},
};

static const NamedFormula terms[] = {
    {"f", .text = "(I_Na + I_s + I_x1 + I_K1)/C_m"},
    /* Currents */
    {"I_Na", .text = "(g_Na*gate.m^3*gate.h*gate.j + g_NaC)*(u - E_Na)"},
    {"I_s", .text = "g_s*gate.d*gate.f*(u + 82.3 + 13.0287*log(Ca_i/1000))"},
    {"I_x1", .text = "A_x1*gate.x1*expm1(0.04*(u + 77))/exp(0.04*(u + 35))"},
    {"I_K1", .text = "A_K1*(4*expm1(0.04*(u + 85))/(exp(0.08*(u + 53)) + exp(0.04*(u + 53))) - 0.2*(u + "
                     "23)/expm1(-0.04*(u + 23)))"},
    {"g_Ca_i", .text = "0.01*I_s + 0.07*(Ca_i - 1e-4)"},
    /* Gates */
    {"alpha_m", .text = "-(u + 47)/expm1(-0.1*(u + 47))"},
    {"beta_m", .text = "40*exp(-0.056*(u + 72))"},
    {"alpha_h", .text = "0.126*exp(-0.25*(u + 77))"},
    {"beta_h", .text = "1.7/(1 + exp(-0.082*(u + 22.5)))"},
    {"alpha_j", .text = "0.055*exp(-0.25*(u + 78))/(1 + exp(-0.2*(u + 78)))"},
    {"beta_j", .text = "0.3/(1 + exp(-0.1*(u + 32)))"},
    {"alpha_d", .text = "0.095*exp((5 - u)/100)/(1 + exp((5 - u)/13.89))"},
    {"beta_d", .text = "0.07*exp(-(u + 44)/59)/(1 + exp((u + 44)/20))"},
    {"alpha_f", .text = "0.012*exp(-(u + 28)/125)/(1 + exp((u + 28)/6.67))"},
    {"beta_f", .text = "0.0065*exp(-(u + 30)/50)/(1 + exp(-(u + 30)/5))"},
    {"alpha_x1", .text = "5e-4*exp((u + 50)/12.1)/(1 + exp((u + 50)/17.5))"},
    {"beta_x1", .text = "0.0013*exp(-(u + 20)/16.67)/(1 + exp(-(u + 20)/25))"},
    {"g_gate.m", .text = "(alpha_m + beta_m)*gate.m - alpha_m"},
    {"g_gate.h", .text = "(alpha_h + beta_h)*gate.h - alpha_h"},
    {"g_gate.j", .text = "(alpha_j + beta_j)*gate.j - alpha_j"},
    {"g_gate.d", .text = "(alpha_d + beta_d)*gate.d - alpha_d"},
    {"g_gate.f", .text = "(alpha_f + beta_f)*gate.f - alpha_f"},
    {"g_gate.x1", .text = "(alpha_x1 + beta_x1)*gate.x1 - alpha_x1"},
    {0},
};

const BuiltInModel beeler_reuter = {"beeler-reuter", fields, terms, constants};
